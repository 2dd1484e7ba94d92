"""Fronts of two objectives: an archive, ranking, and measures."""
