"""Files of places, and other solvers' requests. Each becomes a table, and gets a table's checks."""
