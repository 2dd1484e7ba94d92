# @package _global_
# Log the stored runs that are not in MLflow yet, such as those made while the server was down.
task:
  name: log
source: null  # a run's folder, or one that holds several; null is outputs/
