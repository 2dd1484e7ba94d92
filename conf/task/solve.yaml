# Search for the best route.
name: solve
