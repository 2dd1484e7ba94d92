instance: towns12
seed: 0
threads: 1
initial: null
output: outputs/front
print: summary
report: true
input:
  rounding: auto
  matrix: null
  variance: null
  depot: null
  speed: null
task:
  name: solve
termination:
  name: auto
  seconds: null
  iterations: 2
  stall: null
  target: null
tracking:
  name: none
algo:
  name: smsa
  population: 100
  descents: 0.1
problem:
  name: mldp
