"""Whether the modal coordinate holds a line of the machinery in place of a mode."""

from dataclasses import replace

from monitor.dsp.segments import BINS, SEGMENT
from monitor.dsp.separation import LOBE, NEAR
from monitor.identification.afp import Identifier
from monitor.identification.background import Background, Line
from monitor.identification.modal.cluster import Cluster
from monitor.identification.reconsideration import BROAD
from monitor.identification.whittle import FAIR_MISFIT

_LEADING_LINE = 0.5
"""A masked line at the pole, with this share of the mode's power, has drawn the weights to it."""

_UNFORCED, _FAINTLY_FORCED = 0.1, 0.5
"""With so little forcing a coordinate is no mode, or must show that it is one."""

_RESTLESS_PHASE = 4.0
"""A phase that diffuses so many times faster than its forcing demands is a rough line's."""

_SKIRTS, _LEAST_SKIRTS = (abs(BINS) > NEAR) & (abs(BINS) < 6 * NEAR), 0.25
"""A mode makes this share of its coordinate's density in these bins. A line makes under 0.15."""


def stray_lines(
    identifier: Identifier, known: Background, cluster: Cluster, doubted: list[Line]
) -> list[Line]:
    """Those of the last row. `doubted` are the lines that its sensors show, or are known to have.

    A sensor cannot tell such a line from a limit cycle among damped modes. The coordinate can: a
    limit cycle is alone in it, and then obeys the model.
    """
    own = identifier.lines[-1]
    if not (identifier.solved[-1] and identifier.solutions):
        return [line for line in own.masked if line.holds(cluster.frequency)]
    solution = identifier.solutions[[-1]]
    spectrum, test = solution.spectrum, own.on_ridge
    power, frequency = float(spectrum.power[0]), float(spectrum.given.carrier[0]) - known.centre
    peak = Line(frequency, frequency, frequency, power)
    near = [line for line in doubted if line.holds(frequency, NEAR / SEGMENT)]
    misfit = max(solution.spectrum_misfit[0], solution.histogram_misfit[0])
    obeys = misfit < 2 * FAIR_MISFIT and not solution.unsteady.flickering[0]
    share = float((spectrum.model.mode / spectrum.model.total)[0, _SKIRTS].mean())
    obeys &= share > _LEAST_SKIRTS
    if test.presence:
        obeys &= cluster.forcing > _UNFORCED and test.diffusion < _RESTLESS_PHASE
    is_narrow = spectrum.decay[0] < BROAD[0]
    is_doubted = any(is_narrow or not x.is_known for x in near) or (
        is_narrow and known.vouches_for(peak)
    )
    strays = [
        x for x in own.masked if x.holds(cluster.frequency) and x.power > _LEADING_LINE * power
    ]
    is_alone = cluster.forcing < _FAINTLY_FORCED and is_narrow
    if test.is_tone or ((is_alone or is_doubted) and not obeys):
        line = min(near, key=lambda line: abs(line.frequency - frequency), default=peak)
        if line.moves:
            reach = LOBE / SEGMENT
            line = replace(
                line, low=min(line.low, frequency - reach), high=max(line.high, frequency + reach)
            )
        line = replace(line, power=power)
        strays.append(line if line.is_known else known.named(line))
    return strays
