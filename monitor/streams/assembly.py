"""From messages to blocks of pascals, with the breaks between them. No socket and no clock."""

from collections.abc import Iterator
from itertools import groupby

from monitor.config import Source
from monitor.streams.calibration import Calibration
from monitor.streams.events import (
    Block,
    Event,
    Ignored,
    MalformedError,
    Rejected,
    Repeat,
    join_blocks,
)
from monitor.streams.formats import decode
from monitor.streams.operating_point import read_operating_point
from monitor.streams.sequence import Sequence


class Assembler:
    """Decodes, calibrates and places the messages of one source."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._topic = source.topic.encode() if source.topic else None
        self._calibration = Calibration([channel.pascals_per_unit for channel in source.channels])
        self._sequence = Sequence()

    def interrupt(self) -> None:
        """The connection ended, so messages may have been lost."""
        self._sequence.interrupt()

    def follow(self, earlier: "Assembler") -> None:
        """Go on with the count of the same producer's earlier connection."""
        self._sequence = earlier._sequence
        self.interrupt()

    def take(self, frames: list[memoryview], now: float) -> Iterator[Event]:
        """The events of one message. One that is refused changes nothing."""
        # A subscription matches by prefix: `gt1` would also bring the engine `gt10`.
        if self._topic and frames[0] != self._topic:
            return
        try:
            message = decode(frames, self._source)
        except MalformedError as error:
            yield Rejected(error.reason, str(error))
            return
        samples, time = self._calibration.apply(message.samples), message.time
        if finding := self._sequence.place(message.first_sample, samples):
            yield finding
        if isinstance(finding, Repeat):
            samples = samples[finding.rows :]
            time = None if time is None else time + finding.rows / self._source.sample_rate_hz
        operating_point, fault = read_operating_point(message.operating_point)
        if fault:
            yield Ignored(f"operating_point: {fault}")
        if len(samples):
            yield Block(samples, now, time, operating_point)


def joined(events: list[Event]) -> list[Event]:
    """The same events with each run of blocks as one, for as long as the operating point stays."""
    result: list[Event] = []
    for _, group in groupby(events, lambda each: isinstance(each, Block) and each.operating_point):
        run = list(group)
        blocks = [event for event in run if isinstance(event, Block)]
        result += [join_blocks(blocks)] if blocks else run
    return result
