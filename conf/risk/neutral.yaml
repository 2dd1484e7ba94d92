# The mean alone.
name: neutral
