"""Stored runs to tables, tests and plots."""
