# An SQLite store, outputs/mlflow.db. MLFLOW_TRACKING_URI takes its place if set.
name: local
experiment: mlrun
tags: {}  # your own, as in tracking.tags.paper=draft
