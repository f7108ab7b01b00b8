"""The thread at the pipeline of each source, and what it keeps for the other threads."""
