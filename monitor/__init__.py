"""Measures how close each acoustic mode of a combustor is to instability."""
