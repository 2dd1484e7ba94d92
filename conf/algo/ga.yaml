# @package _global_
# The genetic algorithm of Liao, Chien and Ting, with their settings. An iteration is a generation.
defaults:
  - /crossover: eac
  - /mutation: swap

algo:
  name: ga
  population: 500
