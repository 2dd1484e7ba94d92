# The study of moils under CVaR at three levels. The paper takes 21 of the 23 P instances.
data: the E and P instances of CVRPLIB, of 16 to 76 stops
compare: {by: risk.alpha, columns: 'points,k_distance,hypervolume,seconds', figures: all}
settings:
  problem: profits
  algo: moils
  instance: E-n[2-7][0-9]-k*.vrp,P-n[1-7][0-9]-k*.vrp
  risk: cvar
  risk.alpha: 0.1,0.5,0.9
  seed: range(10)
  termination.iterations: 50
  report: false
