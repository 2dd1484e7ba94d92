# Cycle crossover: every stop keeps the position that it has in one parent.
name: cx
probability: 1.0
