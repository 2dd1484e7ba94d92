# Only the run's folder is written.
name: none
