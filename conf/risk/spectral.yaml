# Outcomes from best to worst weigh by these equal-width steps, under the worst distribution.
name: spectral
spectrum: [0, 2]  # never falling, and with mean 1
