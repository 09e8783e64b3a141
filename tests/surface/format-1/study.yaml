format: 1
name: Every kind of file
analyses:
  - {run: solve, file: plant.yaml, at: [8 h]}
  - {run: simulate, file: simulated.yaml, horizon: 5 y, runs: 200, seed: 1}
  - {run: sweep, file: chain.yaml, vary: {pump_repair: "0.04,0.09"}}
  - {run: target, file: chain.yaml, availability: 95%}
  - {run: compare, file: chain.yaml, scenarios: {Quick: {pump_repair: 0.19}}}
  - {run: diagram, file: chain.yaml, kind: equations}
  - {run: log, file: log.csv, external: [no steam]}
  - {run: fit, file: log.csv, external: [no steam]}
  - {run: trend, file: log.csv}
  - {run: draft, file: log.csv}
  - {run: clean, file: clean.yaml}
  - {run: replace, file: replace.yaml}
  - {run: inspect, file: inspect.yaml}
  - {run: stock, file: stock.yaml}
  - {run: fmea, file: fmea.yaml}
  - {run: allocate, file: allocate.yaml}
  - {run: invest, file: invest.yaml}
  - {run: staff, file: staff.yaml}
  - {run: schedule, file: schedule.yaml}
