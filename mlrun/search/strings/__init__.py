"""Ruin and recreate for equal vehicles with a capacity: few rules, so that a kick takes microseconds."""
