"""Measurements beside peers. Run them as `python -m benchmarks NAME`."""
