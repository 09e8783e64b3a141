# Rates per hour, from Panwar, Development of Advance Maintenance Planning and Resource Allocation System for
# Industrial Process, PhD thesis, J.C. Bose University, 2021.
# The thesis gives no capacity for the standby feeder, so 60% is an assumption.
name: Paper mill, feeding
when_stopped: freeze
stages:
  - {name: Blower, failure_rate: 0.007, repair_rate: 0.1}
  - name: Chip transport
    running: 1
    units:
      - {name: Conveyor, failure_rate: 0.04, repair_rate: 0.45}
      - {name: Feeder, capacity: 60%, failure_rate: 0.013, standby_failure_rate: 0.013, repair_rate: 0.187}
