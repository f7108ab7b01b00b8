"""Samples from a sound device, a pipe or a live source, and a file that takes them as they come."""
