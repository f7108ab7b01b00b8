"""Which alarm a report or a plot shows, where several are raised."""

from collections.abc import Collection

from monitor.pipeline.estimate import Alarm

LIGHTEST_FIRST = (None, Alarm.ERODING, Alarm.HIGH, Alarm.UNSTABLE, Alarm.OVER_LIMIT)


def gravity(alarms: Collection[str]) -> int:
    """The gravest alarm's place in `LIGHTEST_FIRST`."""
    return max((place for place, each in enumerate(LIGHTEST_FIRST) if each in alarms), default=0)


def gravest(alarms: Collection[str]) -> Alarm | None:
    return LIGHTEST_FIRST[gravity(alarms)]
