# Partially mapped crossover: a block of one parent, and the other's positions where possible.
name: pmx
probability: 1.0
