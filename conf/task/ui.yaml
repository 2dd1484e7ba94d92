# Start MLflow's UI on 127.0.0.1, and print the link to the runs.
name: ui
port: null  # null is the first free one from 5000
