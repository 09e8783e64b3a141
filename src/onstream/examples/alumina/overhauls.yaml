# The job list is from Arora, Studies in Maintenance Optimization of Subsystems in a Large Production Unit, PhD thesis,
# BITS Pilani, 1981. It was read from a scan, with a few digits repaired from the totals.
# The capacity is invented: seven fitters at 40 h.
name: Alumina plant
jobs: overhaul-jobs.csv
weeks: 48
capacity: 280
reserve: 25%
