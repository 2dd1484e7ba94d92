# An MLflow server, or any other store that MLflow can open.
name: server
experiment: mlrun
uri: null  # null is MLFLOW_TRACKING_URI
tags: {}  # your own, as in tracking.tags.paper=draft
