"""Runs an algorithm of the user's own: what it is given, what is kept of its offers, and how it is stopped."""
