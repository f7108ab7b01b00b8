"""What the daemon keeps on disk: its windows, its history, and recordings of events."""
