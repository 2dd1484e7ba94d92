# Stop after so many iterations without a better solution.
name: stall
seconds: null
iterations: null
stall: 1000
target: null
