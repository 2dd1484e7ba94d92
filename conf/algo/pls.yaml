# Weighted sums and Pareto local search. An iteration is a burst of kicks, and some steps along the front.
name: pls
points: null  # the most that the front keeps; null suits the instance's size
