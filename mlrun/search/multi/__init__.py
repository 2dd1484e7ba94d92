"""The kernel for several routes: mean and variance of the weighted arrivals, loads, and optional customers."""
