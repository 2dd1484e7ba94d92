# Position-based crossover, compiled with numba.
name: position
_target_: methods.position_crossover
share: 0.5  # of the positions that keep the first parent's customer
