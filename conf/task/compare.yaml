# @package _global_
# Tables, tests and plots of stored runs.
task:
  name: compare
by: null        # the key whose values are compared, or several with commas; null is the sweep's first
measure: null   # such as seconds, gap or igd_plus; null is the latency, or a front's hypervolume
source: null    # a folder, or an MLflow experiment; null is the latest sweep
baseline: null  # the value that is tested against each other one; null is the first
group_by: null  # customers, or a key: the summary and the wide table average within its groups
columns: null   # each method's figures in the wide table, such as mean,deviation,welch_p
figures: null   # how many instances get figures of their own, or all; null is 20
