instance: pickups30
seed: 1
threads: 1
initial: null
output: outputs/run1
print: summary
report: false
start: null
input:
  rounding: auto
  matrix: null
  variance: null
  depot: null
  speed: null
  time_unit: null
  columns: null
  sheet: null
  matrix_sheet: null
  encoding: null
  decimal: null
task:
  name: solve
termination:
  name: auto
  seconds: null
  iterations: 3
  stall: null
  target: null
tracking:
  name: local
  experiment: mlrun
crossover:
  name: eac
  probability: 1.0
mutation:
  name: swap
  probability: 1.0
algo:
  name: ga
  population: 500
problem:
  name: mlpdp
  loading: lifo
  capacity: null
