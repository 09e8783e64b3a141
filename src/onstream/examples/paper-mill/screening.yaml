# Rates per hour, from Panwar, Development of Advance Maintenance Planning and Resource Allocation System for
# Industrial Process, PhD thesis, J.C. Bose University, 2021.
name: Paper mill, screening
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Liquor filter, failure_rate: 0.003, repair_rate: 0.35}
  - {name: Vibrating screen, failure_rate: 0.008, repair_rate: 0.2}
  - {name: Dual cleaners, units: 3, running: 2, needed: 2, failure_rate: 0.006, repair_rate: 0.55}
  - {name: Water pumps, units: 3, running: 2, needed: 2, failure_rate: 0.004, repair_rate: 0.7}
