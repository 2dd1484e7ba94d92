# NSGA-II with 2-opt as its mutation, by Arellano-Arriaga et al. An iteration is a generation.
name: smsa
population: 100
descents: 0.1  # the chance that a child is mutated
