"""What the daemon keeps on disk: its windows, and recordings of events."""
