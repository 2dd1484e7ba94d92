# The mean of the worst 1 - alpha of outcomes, under the worst distribution with these two moments.
name: cvar
alpha: 0.9
