# The mean plus this many standard deviations.
name: gamma
gamma: 1.0
