instance: pickups30
seed: 0
threads: 1
initial: null
output: outputs/ga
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
  iterations: 20
  stall: null
  target: null
tracking:
  name: local
  experiment: mlrun
crossover:
  name: cx
  probability: 1.0
  form: alternating
mutation:
  name: swap
  probability: 1.0
algo:
  name: ga
  population: 500
  children: 1
  distinct: order
  ties: child
  tolerance: 0.0
problem:
  name: mlpdp
  loading: lifo
  capacity: null
