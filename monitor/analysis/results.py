"""What the Python calls return: estimates that print briefly, go into pandas and plot."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from monitor.analysis.rows import Moment
from monitor.extras import require
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.plan import Thresholds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED = 20


class Estimates(list[Estimate]):
    """The list that `identify` returns."""

    margin_per_second = Thresholds.margin_per_second

    def __repr__(self) -> str:
        lines = [repr(each) for each in self[:_MOST_PRINTED]]
        if len(self) > _MOST_PRINTED:
            lines.append(f"... and {len(self) - _MOST_PRINTED} more")
        return "[" + ",\n ".join(lines) + "]"

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each estimate. An unknown number is NaN."""
        return _frame(each.as_record() for each in self)

    def plot(self) -> "Figure":
        """A Matplotlib figure of each growth rate with its interval."""
        require("matplotlib", "plot()", "matplotlib")
        from monitor.analysis.notebook import draw_growth_rates, shown

        return shown(draw_growth_rates(self, self.margin_per_second))


class History(Iterator[tuple[float, Estimate]]):
    """The iterator that `track` returns. Its methods cover the whole signal, wherever it stands."""

    def __init__(self, start: Callable[[], Iterator[Moment]], thresholds: Thresholds) -> None:
        self._start, self._thresholds = start, thresholds
        self._moments = start()

    def __repr__(self) -> str:
        return "<History of (time_s, Estimate): loop over it, or call to_pandas() or plot()>"

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> tuple[float, Estimate]:
        moment = next(self._moments)
        return moment.time_s, moment.row.estimate

    def to_pandas(self) -> Any:
        """A DataFrame with `time_s` and a row for each estimate. An unknown number is NaN."""
        return _frame({"time_s": m.time_s, **m.row.estimate.as_record()} for m in self._whole)

    def plot(self) -> "Figure":
        """A Matplotlib figure of the growth rate, the amplitude, the regime and the alarms."""
        require("matplotlib", "plot()", "matplotlib")
        from monitor.analysis.figures import history
        from monitor.analysis.notebook import shown

        course = history.History(self._thresholds, None)
        list(course.noting(self._whole))
        return shown(course.draw(""))

    @cached_property
    def _whole(self) -> Sequence[Moment]:
        return list(self._start())


def _frame(records: Iterable[dict[str, object]]) -> Any:
    frame = require("pandas", "to_pandas()", "pandas").DataFrame(list(records))
    # A number that is unknown in every row would make a column of objects.
    return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))
