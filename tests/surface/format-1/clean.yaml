time_unit: d
parameters: {slope: 2}
running_cost: 100 + slope * t
cleaning: {cost: 400}
present_interval: 30 d
