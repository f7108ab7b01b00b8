"""The watch on all that lies outside the bands."""
