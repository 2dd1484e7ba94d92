# NSGA-II with 2-opt as its mutation, by Arellano-Arriaga et al. An iteration is a generation.
name: smsa
population: 100
descents: 1.0          # the chance that a route is mutated
second_descent: whole  # or pass: each reversal is tried once
mutated: survivors     # those of the fronts that survive whole; or children
insertion: cheapest    # the customer that a constructed route takes next; or random
offspring: exact       # as many children as members; or eights, rounded up to whole broods
archive: true          # the result holds all non-dominated routes met; false is the last population's front
