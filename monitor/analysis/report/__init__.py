"""The self-contained page that `identify --report` writes."""
