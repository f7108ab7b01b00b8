"""Amplitudes as people type them."""

import pytest

from monitor.errors import InputError
from monitor.units import UNCALIBRATED, parse_amplitude, parse_unit, pascals_in

TWO_PSI_PP = 4875.33


@pytest.mark.parametrize(
    ("text", "pascals"),
    [
        *((f"2{unit}", TWO_PSI_PP) for unit in (" psi pp", "psi p-p", " PSI pk–pk", " psipp")),
        *((f"2 {unit}", TWO_PSI_PP) for unit in ("psid (peak to peak)", "psi\N{NBSP}p2p")),
        ("1 psi pk", TWO_PSI_PP),
        ("1 psi 0-pk", TWO_PSI_PP),
        ("50 mbar rms", 5000),
        ("0,125 bar RMS", 12_500),
        ("1,5 kPa rms", 1500),
        ("1 inH₂O rms", 249.089),
        ("2 mPa rms", 2e-3),
        ("2 MPa rms", 2e6),
        ("2000 Pa", 2000),
        ("1e3", 1000),
        (2.5, 2.5),
    ],
)
def test_an_amplitude_is_read_as_pascals_rms(text, pascals):
    assert parse_amplitude(text) == pytest.approx(pascals, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("2 psi", "add rms, pk"),
        ("1,500 Pa rms", "1500 or 1.500"),
        ("1.2.3", "not a number"),
        ("2 mpa rms", "mPa, MPa"),
        ("2 V pp", "not a unit"),
        ("psi pp", "a number and a unit"),
        ("nan", "a number and a unit"),
        ("0", "above 0"),
        ("−2 psi pp", "above 0"),
        ("1e999", "finite"),
    ],
)
def test_what_is_unclear_is_refused(text, hint):
    with pytest.raises(InputError, match=hint):
        parse_amplitude(text)


def test_a_unit_shows_what_was_typed_in_it():
    for text in ("2 psi pp", "0.125 bar pk", "12500 Pa rms"):
        assert parse_unit(text.split(maxsplit=1)[1]).show(parse_amplitude(text)) == text
    assert str(parse_unit("MBAR")) == "mbar rms"
    assert UNCALIBRATED.show(0.5) == "0.5 units rms"
    assert (pascals_in("barg"), pascals_in("V")) == (1e5, None)
