# Move one stop elsewhere.
name: insert
probability: 1.0
