# @package _global_
# Several vehicles visit everybody: least total waiting.
defaults:
  - override /algo: ils

instance: vans50
problem:
  name: fleet
  vehicles: null  # at most; null is the file's number
  capacity: null  # of each vehicle; null is the file's, or none
