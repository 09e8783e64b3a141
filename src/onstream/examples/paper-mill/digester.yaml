# Rates per hour, from Kumar, Modgil and Kumar, Availability Analysis of Digestive Unit of a Paper Plant.
# This unit belongs to another mill, so mill.yaml does not include it.
name: Digester unit
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Screw feeder, failure_rate: 0.003, repair_rate: 0.25}
  - {name: Belt conveyor, failure_rate: 0.003, repair_rate: 0.25}
  - {name: Shuttle conveyor, failure_rate: 0.003, repair_rate: 0.25}
  - {name: Digesters, units: 3, running: 3, failure_rate: 0.002, repair_rate: 0.06}
