# @package _global_
# Tables, tests and plots of stored runs.
task:
  name: compare
by: null         # the key whose values are compared, or several with commas; null is the sweep's first
measure: null    # such as seconds or igd_plus; null is the latency, or a front's hypervolume
source: null     # a folder, or an MLflow experiment; null is the latest sweep
baseline: null   # the value that is tested against each other one; null is the first
reference: null  # a table of best known values
