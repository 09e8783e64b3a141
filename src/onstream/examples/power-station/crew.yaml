# Invented: the machines, their rates and all the costs. The power station's sources say nothing about crews.
name: Fitters for the coal and ash plant (invented)
currency: Rs
wage: 2400000  # a year, to have one fitter on duty at all hours
present_size: 2
max_load: 75%
workload:
  - {name: Coal mills, units: 6, mtbf: 150 h, mttr: 10 h, downtime_cost: 4000/h}
  - {name: Conveyors, units: 14, mtbf: 300 h, mttr: 6 h, downtime_cost: 1200/h}
  - {name: Slurry pumps, units: 10, mtbf: 120 h, mttr: 8 h, downtime_cost: 600/h}
