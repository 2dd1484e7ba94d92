# The crossover study in brief, on a bundled instance.
compare: {by: crossover, columns: 'mean,deviation,welch_p'}
settings:
  problem: mlpdp
  algo: ga
  instance: pickups30
  crossover: eac,ox,cx,pmx
  seed: range(10)
  termination.iterations: 3000
  report: false
