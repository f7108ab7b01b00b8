"""The threads that write state, history and events."""
