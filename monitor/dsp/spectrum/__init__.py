"""The whole spectrum of a channel: its short-time spectra, its peaks, and their harmonics."""
