# Write a random instance of the problem, drawn from seed=, to output=.
name: generate
customers: 30
day: false  # for problem=fleet: a dispatcher's day, with windows and a table of vehicles
