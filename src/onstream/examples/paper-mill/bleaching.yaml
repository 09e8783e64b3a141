# Rates per hour, from Panwar, Development of Advance Maintenance Planning and Resource Allocation System for
# Industrial Process, PhD thesis, J.C. Bose University, 2021.
name: Paper mill, bleaching and washing
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Agitator, failure_rate: 0.0034, repair_rate: 0.25}
  - {name: Bleach filter, failure_rate: 0.0032, repair_rate: 0.32}
  - {name: Bleach cleaners, failure_rate: 0.0065, repair_rate: 0.55}
  - {name: Washers, failure_rate: 0.0025, repair_rate: 0.25}
  - {name: Vacuum pumps, units: 4, running: 2, needed: 2, failure_rate: 0.0046, repair_rate: 0.75}
  - {name: Centrifugal pumps, units: 4, running: 2, needed: 2, failure_rate: 0.0046, repair_rate: 0.4}
