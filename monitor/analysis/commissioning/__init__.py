"""`init`: from a recording of healthy running to a configuration that has been tried on it."""
