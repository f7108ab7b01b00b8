"""Signal processing: from pressure samples to envelopes, spectra and histograms."""
