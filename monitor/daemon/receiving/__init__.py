"""The thread at the socket of each source, and the queue that it fills."""
