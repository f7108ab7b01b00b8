"""Work on recordings: find the modes, identify and track them, and show the results."""
