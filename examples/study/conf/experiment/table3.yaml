# @package _global_
# Our crossover and our algorithm beside the bundled ones, with three seeds.
defaults:
  - override /problem: mlpdp

report: false
termination:
  iterations: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: ga,big_ga,kicks
      crossover: ox,position
      mutation: scramble
      seed: range(3)
