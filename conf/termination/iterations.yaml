# Stop after so many iterations. With the same seed, the result repeats.
name: iterations
seconds: null
iterations: 1000
stall: null
target: null
