# Proves the complete front by dynamic programming. An iteration is one position of the route.
name: dp
megabytes: 3000  # the memory cap of its labels
