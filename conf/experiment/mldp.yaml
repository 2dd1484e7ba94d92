# The study of two heuristics and the epsilon-constraint method, on 35 generated instances of each size.
data: >-
  generated instances, which this writes:
  mlrun -m task=generate problem=mldp task.customers=10,16,20,32,40,64,80,128,160 'seed=range(35)' output=towns
compare: {by: algo, group_by: customers, columns: 'points,hypervolume,k_distance,m1,seconds'}
settings:
  problem: mldp
  report: false
grids:
  - instance: mldp-*.atsp
    algo: smsa,eils
  - instance: mldp-[124]0-*.atsp,mldp-16-*.atsp,mldp-32-*.atsp
    algo: augmecon2
    termination.seconds: 23400
