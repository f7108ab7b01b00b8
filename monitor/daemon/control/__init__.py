"""The main thread: it starts, reloads, checks and stops the other threads."""
