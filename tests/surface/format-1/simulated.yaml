name: Simulated plant
crews: {fitters: {size: 1, call_out: 1 h, shift: {start: "6:00", end: "22:00", days: 7}, order: first-come, yearly_cost: 50000}}
spares: {rotors: {stock: 1, lead_time: {exponential: {mean: 100 h}}, cost: 900, holding_cost: 100}}
shutdowns: [{name: Summer, every: 1 y, duration: 5 d, cost: 10000}]
stages:
  - name: Crusher
    failure: {weibull: {shape: 3, scale: 1000 h}}
    repair: {lognormal: {mean: 20 h, sd: 10 h}}
    preventive: {age: 450 h, duration: 4 h, bring_forward: 50 h, cost: 200}
    spare: rotors
    crew: fitters
    catch_up: 120%
    repair_restores: 80%
    starting_age: 100 h
    evidence: {failures: 30, repairs: 30}
  - {name: Silo, storage: 6 h, initial: 50%}
  - name: Fans
    running: 1
    start_failure: 5%
    switch_time: 10 min
    common_cause_rate: 0.1/y
    test_every: 30 d
    units:
      - {name: Main, failure: {gamma: {shape: 2, scale: 300 h}}, repair: {triangular: {min: 2, mode: 6, max: 22}}}
      - {name: Spare, capacity: 70%, mtbf: 500, standby_failure_rate: 1/y, repair: {empirical: [2, 3, 10]}}
