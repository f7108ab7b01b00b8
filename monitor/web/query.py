"""The parameters in a request's address."""

import math
import time
from urllib.parse import parse_qsl

from monitor.errors import InputError


class Query(dict[str, str]):
    """A missing or wrong one raises `InputError`. With no `channel`, a mode is the engine's."""

    def __init__(self, text: str) -> None:
        super().__init__(parse_qsl(text, keep_blank_values=True))

    def __missing__(self, name: str) -> str:
        raise InputError(f"give the parameter {name}")

    @property
    def mode(self) -> tuple[str, str | None, str]:
        return self["source"], self.get("channel"), self["mode"]

    @property
    def sensor(self) -> tuple[str, str]:
        return self["source"], self["channel"]

    @property
    def has_times(self) -> bool:
        return "start" in self or "end" in self

    def times(self, usual_seconds: float) -> tuple[float, float]:
        """`start` and `end` in Unix seconds. A negative one counts back from now."""
        now = time.time()
        start, end = (
            None if (value := self.number(name)) is None else value + now * (value < 0)
            for name in ("start", "end")
        )
        if start is None:
            start = max((now if end is None else end) - usual_seconds, 0)
        elif end is not None and start > end:
            raise InputError("start must not be after end")
        return start, math.inf if end is None else end

    def number(self, name: str) -> float | None:
        if name not in self:
            return None
        try:
            if math.isfinite(value := float(self[name])):
                return value
        except ValueError:
            pass
        raise InputError(f"{name} must be a number{', in Unix seconds' * (name != 'points')}")

    def choice(self, name: str, *words: str) -> str | None:
        if self.get(name) not in (None, *words):
            raise InputError(f"{name} is {' or '.join(words)}")
        return self.get(name)
