budget: {maintenance: 20, manpower: 20}
component_coefficient: 4
manpower_coefficient: 0.7
multipliers: [0.001]
sales: 1000
fixed_cost: 300
systems:
  - {name: North, availability: 0.9, subsystems: 2, workers: 2}
  - {name: South, availability: 0.9, subsystems: 2, workers: 2}
