"""The whole spectrum of a channel: its lines, and how each came to be loud."""
