"""Coupled modes on many sensors: which sensors share modes, and how to tell the modes apart.

Signals here are complex envelopes within the band, one sample a lag, shaped (sensors, samples).
Rates are per lag. The sensors' envelopes z are taken to obey z(t + 1) = Az(t) + e(t), whose
eigenvalues are the poles and whose innovations e are white.
"""
