"""The one place that judges each sensor, from its raw samples and its whole spectrum."""
