"""The search of a day that has more rules than a plain fleet."""
