# @package _global_
# Price the route given as solution=.
task:
  name: evaluate
  simulations: 0        # for problem=profits: how many times to drive it with random travel times
  distribution: normal  # of those times; or gamma, which is skewed and never negative
  seconds: null         # with label: how long the outside solver took
label: null             # makes the route a run of this algo, which comparisons include
