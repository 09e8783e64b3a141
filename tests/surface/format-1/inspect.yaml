# Invented figures.
name: Turbine overspeed trip
time_unit: d
currency: Rs
hidden_failure:
  mtbf: 12 y
  demand_rate: 0.1/y        # how often the trip is needed
  consequence: 50000000     # if it is needed and has failed
inspection: {cost: 20000, downtime: 1 h}
repair: {cost: 60000, downtime: 8 h}
target_unavailability: 2%
present_interval: 1 y
