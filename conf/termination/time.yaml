# Stop after so many seconds of search.
name: time
seconds: 10
iterations: null
stall: null
target: null
