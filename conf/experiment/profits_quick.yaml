# The study of risk levels in brief, on bundled instances.
compare: {by: risk.alpha, columns: 'points,k_distance,hypervolume,seconds'}
settings:
  problem: profits
  algo: moils
  instance: offers12,offers40
  risk: cvar
  risk.alpha: 0.1,0.5,0.9
  seed: range(3)
  termination.iterations: 50
  report: false
