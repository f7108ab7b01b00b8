"""One piece of news for people, and the message that several of them make."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum


class Urgency(IntEnum):
    """The names are apprise's own kinds of notification, from the least urgent up."""

    SUCCESS = 0
    INFO = 1
    WARNING = 2
    FAILURE = 3


@dataclass(frozen=True)
class Notice:
    """A sentence about one source."""

    source: str
    text: str
    urgency: Urgency
    time: float = field(default_factory=time.time)


@dataclass(frozen=True)
class Message:
    """What is sent at once."""

    title: str
    body: str
    urgency: Urgency


_LONGEST_TITLE = 120


def message_of(notices: Sequence[Notice], left_out: int) -> Message:
    """The notices in their order, under the title of the most urgent. `left_out` found no room."""
    worst = max(notices, key=lambda notice: (notice.urgency, notice.time))
    title = f"{worst.source}: {worst.text.split('. ')[0].removesuffix('.')}"[:_LONGEST_TITLE]
    if len(notices) > 1:
        title += f" (and {len(notices) - 1} more)"
    lines = [
        f"{time.strftime('%Y-%m-%d %H:%M:%S %Z', time.localtime(each.time))} "
        f"{each.source}: {each.text}"
        for each in notices
    ]
    if left_out:
        lines.append(f"{left_out} more are left out here. The live page has them all.")
    return Message(title, "\n".join(lines), worst.urgency)
