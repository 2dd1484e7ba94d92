# @package _global_
# Several vehicles, and a dispatcher's rules: least total waiting, plus the other costs below.
defaults:
  - override /algo: ils

instance: vans50
problem:
  name: fleet
  vehicles: null  # at most; null is the file's number
  capacity: null  # of each vehicle; null is the file's, or none
  waiting: 1      # the cost of each unit of weighted waiting
  driving: 0      # of travel time
  lateness: 10    # of weighted time past a stop's due
  makespan: 0     # of the time at which the last service ends
  balance: 0      # of the longest drive of one vehicle
  penalty: null   # of leaving out a stop that has no penalty of its own; null is never
  max_wait: null  # the longest that any customer may wait
  riding: 0       # the cost of weighted time from a pickup to its delivery
  max_ride: null  # the longest such ride
  change: 0       # the cost of moving a stop to another vehicle than in the plan of initial=
