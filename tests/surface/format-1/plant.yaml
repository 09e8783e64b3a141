format: 1
name: Exact plant
time_unit: h
when_stopped: run
parameters: {life: 100 h}
throughput: 10 t/h
output_value: 100
currency: EUR
defaults: {mttr: 10 h}
stages:
  - {name: Mill, mtbf: life}
  - {name: Pumps, units: 2, running: 1, repairers: 1, failure_rate: 0.01}
  - {name: Utilities, include: utilities.csv}
  - name: Packing
    parallel:
      - {name: Line A, capacity: 60%, stages: [{name: Bagger A, mtbf: 90 h}]}
      - {name: Line B, capacity: 60%, stages: [{name: Bagger B, modes: [{name: Jam, mtbf: 180 h}, {name: Belt, mtbf: 180 h}]}]}
