instance: day40
seed: 0
threads: 1
initial: null
output: outputs/day
print: summary
report: false
tiles: null
start: null
now: null
input:
  rounding: auto
  matrix: null
  roads: null
  profile: null
  variance: null
  depot: null
  speed: null
  length_unit: null
  time_unit: null
  columns: null
  priorities: null
  sheet: null
  matrix_sheet: null
  encoding: null
  decimal: null
  vehicles: null
  vehicles_sheet: null
  vehicles_columns: null
task:
  name: solve
termination:
  name: auto
  seconds: null
  iterations: 2
  stall: null
  target: null
tracking:
  name: local
  experiment: mlrun
algo:
  name: ils
  population: 4
  kicks: 30.0
  heat: 0.7
problem:
  name: fleet
  vehicles: null
  capacity: null
  waiting: 1.0
  driving: 0.0
  lateness: 10.0
  makespan: 0.0
  balance: 0.0
  penalty: null
  max_wait: null
  riding: 0.0
  max_ride: null
  change: 0.0
