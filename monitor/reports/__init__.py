"""Self-contained reports: the markup that all share, and the report of an incident."""
