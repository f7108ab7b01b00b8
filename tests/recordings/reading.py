"""What the tests of every format share."""

import numpy as np
import pytest

import monitor.recordings.formats.text  # noqa: F401 (loaded before any test shrinks its chunks)
from monitor.errors import InputError
from monitor.recordings import Gap, open_recording


def noise(rows=300, channels=2):
    return np.random.default_rng(rows).normal(size=(rows, channels)).round(5)


def samples(recording):
    """All rows, with gaps of known length as NaN. It also checks the promised count."""
    width = len(recording.channels)
    blocks = [
        np.full((block.rows or 0, width), np.nan) if isinstance(block, Gap) else block
        for block in recording.blocks()
    ]
    joined = np.concatenate(blocks)
    assert joined.shape == (recording.rows, width)
    return joined


def gaps(recording):
    """Each gap's length, by the number of stored rows before it."""
    found, row = {}, 0
    for block in recording.blocks():
        if isinstance(block, Gap):
            found[row] = block.rows
        else:
            row += len(block)
    return found


def facts(recording):
    return recording.sample_rate_hz, recording.channels, recording.units


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        samples(open_recording(path, **options))
    message = str(caught.value)
    assert message.startswith(f"{path}: ")
    return message.removeprefix(f"{path}: ")
