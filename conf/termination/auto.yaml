# Limits that suit the algorithm and the size. Setting seconds, iterations or stall replaces them.
name: auto
seconds: null
iterations: null
stall: null
target: null
