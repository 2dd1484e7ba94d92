instance: pickups30
seed: 0
solution: outputs/ga
output: outputs/priced
print: summary
report: false
tiles: null
start: null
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
  name: evaluate
  simulations: 0
  distribution: normal
tracking:
  name: local
  experiment: mlrun
problem:
  name: mlpdp
  loading: lifo
  capacity: null
