"""The mode finder: survey the spectrum, pick its peaks, tell what each is, and fit bands."""
