"""Prometheus's text format, for the many series that `prometheus_client` is too slow to write."""

from collections.abc import Iterable
from math import isfinite


def labels(**names: str | None) -> bytes:
    """What stands between the braces. A label of None is left out."""
    pairs = (f'{name}="{_escaped(text)}"' for name, text in names.items() if text is not None)
    return ",".join(pairs).encode()


def header(name: str, description: str, kind: str = "gauge") -> bytes:
    return f"# HELP {name} {description}\n# TYPE {name} {kind}\n".encode()


def family(
    name: str,
    description: str,
    samples: Iterable[tuple[bytes, float | None]],
    kind: str = "gauge",
) -> list[bytes]:
    """From the `labels` and the value of each series. An unknown value is left out."""
    series = f"{name}{{%b}} %.12g\n".encode()
    known = [series % each for each in samples if each[1] is not None and isfinite(each[1])]
    return [header(name, description, kind), *known]


def _escaped(text: str) -> str:
    return text.replace("\\", r"\\").replace("\n", r"\n").replace('"', r"\"")
