# The study of distance against latency in brief, on a bundled instance.
compare: {by: algo, group_by: customers, columns: 'points,hypervolume,k_distance,m1,seconds'}
settings:
  problem: mldp
  instance: towns12
  report: false
grids:
  - algo: smsa,eils
    seed: range(5)
    termination.iterations: 5
  - algo: augmecon2
    termination.seconds: 3
