"""The formats of the research sets."""
