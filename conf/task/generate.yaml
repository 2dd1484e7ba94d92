# Write a random instance of the problem, drawn from seed=, to output=.
name: generate
customers: 30
