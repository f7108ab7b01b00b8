"""A mode's shape around the engine, as SVG. The live page draws it in the same way."""

import math
from collections.abc import Mapping

from monitor.reports.chart import DATA, OTHERS, label
from monitor.reports.incident.stored import Record

_RADIUS = 64
_MOST_LABELS = 24
_LONGEST_LABEL = 8


def ring(record: Record, angles_degrees: Mapping[str, float]) -> str:
    """A disc for each sensor, clockwise from 0° at the top. Its size is the magnitude there."""
    largest = min(14, max(3 * _RADIUS / len(record.shape), 5))
    parts = [f'<circle r="{_RADIUS}" fill="none" stroke="{OTHERS}"/>']
    for place, each in enumerate(record.shape):
        angle = math.radians(angles_degrees[each.channel])
        right, down = math.sin(angle), -math.cos(angle)
        fullness = (1 + math.cos(math.radians(each.phase_degrees))) / 2
        size = 1.5 + (largest - 1.5) * each.magnitude
        disc = f'circle cx="{_RADIUS * right:.1f}" cy="{_RADIUS * down:.1f}" r="{size:.1f}"'
        parts.append(f'<{disc} fill="white"/>')
        parts.append(f'<{disc} fill="{DATA}" fill-opacity="{fullness:.2f}" stroke="{DATA}"/>')
        if place % math.ceil(len(record.shape) / _MOST_LABELS) == 0:
            anchor = "middle" if abs(right) < 0.15 else "start" if right > 0 else "end"
            reach, name = _RADIUS + largest + 5, each.channel[-_LONGEST_LABEL:]
            parts.append(label(reach * right, 1.04 * reach * down + 3, name, anchor))
    if record.order is not None:
        parts.append(f'<text class="order" text-anchor="middle">order {record.order}</text>')
    if record.spin_ratio is not None:
        parts.append(label(0, 14, f"spin ratio {record.spin_ratio:+.2f}"))
    frame = 'class="ring" viewBox="-128 -98 256 196" role="img" aria-label="Shape of the mode"'
    return f"<svg {frame}>{''.join(parts)}</svg>"
