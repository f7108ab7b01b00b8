"""The engine's least damped mode in one band, from all of its sensors together."""
