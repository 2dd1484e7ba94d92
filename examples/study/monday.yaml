# A dispatcher's morning. The paths count from this file's folder.
instance: orders.csv
input:
  vehicles: vans.csv
problem:
  driving: 0.5
start: 08:00
