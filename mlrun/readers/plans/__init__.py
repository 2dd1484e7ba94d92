"""What is known already: given routes, stored runs, and reference values."""
