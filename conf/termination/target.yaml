# Stop at termination.target, which you must give, or at the time limit if it is out of reach.
name: target
seconds: 60
iterations: null
stall: null
target: null
