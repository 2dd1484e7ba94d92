"""A Result to files, a picture and a summary."""
