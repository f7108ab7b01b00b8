"""Identification: from histograms and spectra to the parameters of the oscillator."""
