# Rates per hour, from Panwar, Development of Advance Maintenance Planning and Resource Allocation System for
# Industrial Process, PhD thesis, J.C. Bose University, 2021.
# Knotters and openers are taken as 2 x 50%.
name: Paper mill, pulping
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Digester, failure_rate: 0.002, repair_rate: 0.05}
  - {name: Pulp pumps, units: 2, running: 1, failure_rate: 0.003, repair_rate: 0.4}
  - {name: Knotters, units: 2, running: 2, failure_rate: 0.009, repair_rate: 0.17}
  - {name: Deckers, failure_rate: 0.004, repair_rate: 0.3}
  - {name: Openers, units: 2, running: 2, failure_rate: 0.0125, repair_rate: 0.2}
