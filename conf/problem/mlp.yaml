# @package _global_
# One vehicle visits everybody: least total waiting.
defaults:
  - override /algo: ils

instance: stops50
problem:
  name: mlp
  objective: path  # or circuit, which counts the arrival back at the depot too
