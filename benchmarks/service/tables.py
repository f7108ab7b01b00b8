"""Markdown tables of many runs' scores. A score is one of the dictionaries of `judging`."""

import numpy as np


def count(name):
    return lambda scores: f"{sum(bool(s[name]) for s in scores)} of {len(scores)}"


def pooled(name, summary, form="{:.1f}"):
    """A summary of the values that all runs have under this name."""

    def cell(scores):
        values = np.concatenate([score[name] for score in scores])
        return form.format(summary(values)) if len(values) else ""

    return cell


ERROR = pooled("errors", lambda errors: np.sqrt(np.mean(errors**2)))
MEDIAN_ERROR = pooled("errors", lambda errors: np.median(np.abs(errors)))
ANSWERED = pooled("answered", np.mean, "{:.0%}")
COVERAGE = pooled("covered", np.mean, "{:.0%}")

HEALTHY = {
    "Hours": lambda scores: f"{sum(score['hours'] for score in scores):.1f}",
    "False alarm": count("alarm"),
    "False `unstable`": count("unstable"),
    "Error, rms": ERROR,
    "Bias": pooled("errors", np.mean, "{:+.1f}"),
    "Coverage": COVERAGE,
    "Time with a ν": ANSWERED,
    "`unknown_line`": count("unknown_line"),
    "`baseline_mismatch`": count("mismatch"),
    "Sensor accused": count("accused"),
}
RAMPS = {
    "Warned 30 s ahead": count("ahead"),
    "Alarming while still healthy": count("false"),
    "Shortest warning, s": pooled("warnings", np.min, "{:.0f}"),
    "Median, s": pooled("warnings", np.median, "{:.0f}"),
}
HEALTHY_HYBRIDS = {
    "False alarm": count("alarm"),
    "Error, median": MEDIAN_ERROR,
    "Coverage": COVERAGE,
    "Time with a ν": ANSWERED,
}
NEAR_ONSET = {
    "Warned": count("warned"),
    "Read as safe": count("safe"),
    "Error, median": MEDIAN_ERROR,
    "Time with a ν": ANSWERED,
}
PAST_ONSET = {
    "`unstable`": count("unstable"),
    "Read `stable`": count("stable"),
    "Error, median": MEDIAN_ERROR,
    "Time with a ν": ANSWERED,
}


def print_table(title: str, group: str, columns: dict, rows: dict[tuple[str, str], list]) -> None:
    """`rows` has the scores for each kind of knowledge and each group."""
    if any(score["failed"] for scores in rows.values() for score in scores):
        columns = columns | {"Exception": count("failed")}
    print(f"\n{title}\n")
    print(f"| Knowledge | {group} | {' | '.join(columns)} |")
    print("| --- | --- |" + " ---: |" * len(columns))
    for names, scores in rows.items():
        cells = [*names, *(cell(scores) for cell in columns.values())]
        print(f"| {' | '.join(cells)} |".replace("-", "−"), flush=True)
