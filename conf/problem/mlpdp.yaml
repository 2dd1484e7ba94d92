# @package _global_
# Pickup and delivery: least time aboard for the goods.
defaults:
  - override /algo: ils

instance: pickups30
problem:
  name: mlpdp
  loading: lifo   # or fifo
  capacity: null  # null is the file's capacity, or none
