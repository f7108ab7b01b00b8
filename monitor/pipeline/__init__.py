"""The pipeline: samples in, estimates out. It touches no socket, file, clock or thread."""
