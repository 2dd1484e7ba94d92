# @package _global_
# Optional customers and random travel times: the Pareto front of profit and risk.
defaults:
  - /risk: cvar
  - override /algo: pls

instance: offers12
problem:
  name: profits
  vehicles: null  # exactly; null is the file's number, or 1
  capacity: null  # of each vehicle, under algo=pls; null is none, whatever the file says
  cv: null        # each leg's deviation over its mean; null is input.variance, or 0.25
