"""Keeping the unmixing away from the lines of the machinery.

A line decays more slowly than any mode, so the least damped mix of the sensors would be that line.
But a line has one shape across the sensors, and only that shape need be taken out, and only in the
line's own cells. The shape is the one that stands highest over the line's flanks: a generalised
eigenvector (Van Trees, 2002, "Optimum array processing"). The weights are found from what is left.
They are applied to the raw envelopes, so the modal coordinate masks its lines as any row does.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.dsp.segments import HOP, LEAD, SEGMENT, Segments, knocks_in, overlap_add
from monitor.dsp.separation import LOBE, NEAR, PEAK_HEIGHT, widened
from monitor.identification.background import Line
from monitor.identification.modal.algebra import adjoint, covariance, whitening
from monitor.identification.modal.gaps import bridged, products_of

_LEAST_HEIGHT = 3.0
"""A shape is a line's if its mean power in the line's bins stands so far over the flanks."""

LOUDER = 5.0
"""A shape that a mode can have is the line's only up to this many times the line's power."""

_MOST_SHAPES = 4

_UNFORCED = 0.1
"""A shape whose flanks are this share of the sensors' own is that of no mode."""

_TWIN = 0.3
"""Close lines have a shape each. A further one counts with this share of the first one's power."""


@dataclass(frozen=True)
class Signature:
    """A line, and its shapes across the sensors as columns."""

    line: Line
    shapes: Complexes


def shared_lines(of_sensors: list[list[Line]]) -> list[Line]:
    """The lines that a quarter of the sensors show, each as it is where it is the strongest."""
    left, shared = sorted(chain(*of_sensors), key=lambda line: line.power), []
    while left:
        main = left[-1]
        reach = max(main.high - main.low, 2 * LOBE / SEGMENT) / 2
        count = len(left)
        left = [line for line in left if abs(line.frequency - main.frequency) > reach]
        if 4 * (count - len(left)) >= len(of_sensors):
            shared.append(main)
    return shared


def without_lines(envelope: Complexes, lines: list[Line]) -> tuple[Complexes, list[Signature]]:
    """From the middle of the first segment on, with NaN in gaps and knocks."""
    envelope = np.where(knocks_in(envelope), np.nan, envelope)
    if not lines:
        return envelope[:, LEAD + HOP :], []
    segments = Segments.of(bridged(envelope, products_of(envelope[:, ::NEAR])))
    transforms, signatures = segments.transforms, []
    # A gap spills a line over its flanks.
    shares = segments.shares.min(axis=0)
    whole = shares >= min(np.median(shares), 0.99)
    taken = np.any([line.bins() for line in lines], axis=0)
    for line in sorted(lines, key=lambda line: -line.power):
        flanks = line.bins(3 * NEAR / SEGMENT) & ~line.bins(NEAR / SEGMENT / 2)
        flanks &= ~taken if (flanks & ~taken).sum() > NEAR else True
        if (shapes := _take_out(transforms, whole, line, flanks)).size:
            signatures.append(Signature(line, shapes))
    return np.where(segments.fades[:, HOP:-HOP] == 1, overlap_add(transforms), np.nan), signatures


def _take_out(transforms: Complexes, whole: Flags, line: Line, flanks: Flags) -> Complexes:
    """Take a line out in place, and return its shapes. One that is no mode's goes altogether."""
    sensors, near = len(transforms), line.bins(NEAR / SEGMENT / 2)
    inside, around = (
        transforms[..., bins][:, whole].reshape(sensors, -1).astype(complex)
        for bins in (line.bins(), flanks)
    )
    # A line that hunts may have visited its flanks.
    loudness = (
        np.abs(around) ** 2 / (np.abs(around) ** 2).mean(axis=1, keepdims=True).clip(1e-60)
    ).sum(axis=0)
    around = around[:, loudness <= PEAK_HEIGHT / 2 * np.median(loudness)]
    usual = covariance(around, around)
    usual += np.diag(usual.diagonal()) * (sensors / around.shape[1]) ** 2
    to_white = whitening(usual)
    heights, vectors = np.linalg.eigh(to_white @ covariance(inside, inside) @ adjoint(to_white))
    count = max(min(len(heights) - 1, _MOST_SHAPES), 1)
    filters, heights = adjoint(vectors[:, ::-1][:, :count]) @ to_white, heights[::-1][:count]
    shapes = usual @ adjoint(filters)
    forcing = (np.abs(shapes) ** 2 / usual.diagonal().real[:, None]).sum(axis=0)
    powers, is_unforced = (heights - 1) * forcing, forcing < _UNFORCED
    # A mode may lie in the line's bins too, so a forced shape must be as the first one is.
    is_twin = (powers >= _TWIN * powers[0]) & (forcing * _TWIN < forcing[0])
    # Nor may it be far louder than the line is known to be.
    loudest = (heights - 1) * (np.abs(shapes) ** 2).max(axis=0) * line.bins().sum() / SEGMENT
    is_twin &= (loudest < LOUDER * line.power) | (not line.is_known)
    chosen = (heights > _LEAST_HEIGHT) & (is_unforced | is_twin)
    parts = np.tensordot(filters[chosen].astype(np.complex64), transforms, 1)
    power = np.abs(parts) ** 2
    is_line = widened(power > PEAK_HEIGHT, 1) & near | (line.bins() & (not line.moves))
    kept = (
        np.where(is_line, 1 / np.sqrt(np.maximum(power, 1)), 1) * ~is_unforced[chosen, None, None]
    )
    transforms -= np.tensordot(shapes[:, chosen].astype(np.complex64), parts * (1 - kept), 1)
    return np.asarray(shapes[:, chosen])
