# Rates per hour, from Panwar, Development of Advance Maintenance Planning and Resource Allocation System for
# Industrial Process, PhD thesis, J.C. Bose University, 2021.
name: Paper mill, paper machine
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Wire mat, failure_rate: 0.0032, repair_rate: 0.085}
  - {name: Rollers, failure_rate: 0.0045, repair_rate: 0.18}
  - {name: Suction pumps, units: 5, running: 3, needed: 3, failure_rate: 0.0011, repair_rate: 0.45}
  - {name: Synthetic belt, failure_rate: 0.0011, repair_rate: 0.0685}
  - {name: Press rolls, failure_rate: 0.0055, repair_rate: 0.2}
  - {name: Drier rolls, failure_rate: 0.0045, repair_rate: 0.18}
  - {name: Steam handling, failure_rate: 0.004, repair_rate: 0.32}
