"""Measures how close each acoustic mode of a combustor is to instability.

The names in `__all__` are the public interface. Each is imported when first used, so that the
command line starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from monitor.analysis.api import identify, learn_baseline, simulate, track
    from monitor.analysis.live import Monitor
    from monitor.analysis.loading import read
    from monitor.errors import InputError
    from monitor.identification.model import Parameters
    from monitor.identification.paper.transient import transient_density
    from monitor.pipeline.baseline import Baseline
    from monitor.pipeline.estimate import EngineEstimate, Estimate
    from monitor.simulation.engines import Annulus, Ring
    from monitor.simulation.flame import Flame
    from monitor.simulation.oscillator import Oscillator
    from monitor.simulation.tones import Tone
    from monitor.storage.baseline import read_baseline, write_baseline
    from monitor.streams.publisher import Publisher

_HOMES = {
    "Annulus": "simulation.engines",
    "Baseline": "pipeline.baseline",
    "EngineEstimate": "pipeline.estimate",
    "Estimate": "pipeline.estimate",
    "Flame": "simulation.flame",
    "InputError": "errors",
    "Monitor": "analysis.live",
    "Oscillator": "simulation.oscillator",
    "Parameters": "identification.model",
    "Publisher": "streams.publisher",
    "Ring": "simulation.engines",
    "Tone": "simulation.tones",
    "identify": "analysis.api",
    "learn_baseline": "analysis.api",
    "read": "analysis.loading",
    "read_baseline": "storage.baseline",
    "simulate": "analysis.api",
    "track": "analysis.api",
    "transient_density": "identification.paper.transient",
    "write_baseline": "storage.baseline",
}
__all__ = [
    "Annulus",
    "Baseline",
    "EngineEstimate",
    "Estimate",
    "Flame",
    "InputError",
    "Monitor",
    "Oscillator",
    "Parameters",
    "Publisher",
    "Ring",
    "Tone",
    "identify",
    "learn_baseline",
    "read",
    "read_baseline",
    "simulate",
    "track",
    "transient_density",
    "write_baseline",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
