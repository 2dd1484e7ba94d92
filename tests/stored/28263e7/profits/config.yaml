instance: offers12
seed: 0
threads: 1
initial: null
output: outputs/profits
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
  iterations: 3
  stall: null
  target: null
tracking:
  name: none
algo:
  name: pls
  points: null
risk:
  name: spectral
  spectrum:
  - 0.0
  - 2.0
problem:
  name: profits
  vehicles: null
  capacity: null
  cv: null
