# @package _global_
# Two objectives: the Pareto front of distance and latency. Of one route, or with vehicles of a whole day.
defaults:
  - override /algo: pls

instance: towns12
problem:
  name: mldp
  day: null       # whether a day's rules count; null is if vehicles are given or listed in the input
  vehicles: null  # at most; null is all that are listed
  capacity: null  # this and the rest need vehicles, and are as in fleet.yaml; null is the default there
  lateness: null
  penalty: null
  max_wait: null
  riding: null
  max_ride: null
