# @package _global_
# One vehicle, two objectives: the Pareto front of distance and latency.
defaults:
  - override /algo: pls

instance: towns12
problem:
  name: mldp
