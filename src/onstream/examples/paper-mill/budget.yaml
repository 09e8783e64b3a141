# The budgets, coefficients, subsystems, workers, sales and fixed cost are from Panwar, Development of Advance
# Maintenance Planning and Resource Allocation System for Industrial Process, PhD thesis, J.C. Bose University, 2021.
# The thesis uses availabilities of 93, 94, 95, 92 and 87%. Here each is solved from the system's plant file.
name: Paper mill maintenance budget
budget: {maintenance: 124, manpower: 89.25}
component_coefficient: 4
manpower_coefficient: 0.7
multipliers: [0.001, 0.002, 0.003]
sales: 1000
fixed_cost: 300
systems:
  - {name: Feeding, plant: feeding.yaml, subsystems: 3, workers: 2}
  - {name: Pulping, plant: pulping.yaml, subsystems: 5, workers: 4}
  - {name: Bleaching and washing, plant: bleaching.yaml, subsystems: 6, workers: 4}
  - {name: Screening, plant: screening.yaml, subsystems: 4, workers: 3}
  - {name: Paper machine, plant: paper-machine.yaml, subsystems: 7, workers: 5}
