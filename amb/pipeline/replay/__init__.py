"""A series as it would have been seen: real-time history, and the comparison of methods."""
