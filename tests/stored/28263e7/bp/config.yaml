instance: towns12
seed: 0
threads: 1
initial: null
output: outputs/bp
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
  iterations: null
  stall: null
  target: null
tracking:
  name: none
algo:
  name: bp
  partial_dominance: true
  arc_memory: true
  growth: true
  shrinking: true
  stabilisation: true
  fixing: true
  enumeration: true
  strong_branching: true
  cuts: true
  sieve: true
  neighbours: 4
  labels: 400000
  megabytes: 6000.0
problem:
  name: mlp
  objective: circuit
