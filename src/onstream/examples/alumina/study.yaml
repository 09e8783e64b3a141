name: Alumina refinery
analyses:
  - {run: log, file: pump-log.csv, title: Injection pumps, failure: [pump trouble, erosion leakage]}
  - {run: trend, file: pump-log-timed.csv, title: "Injection pumps: trend", failure: [pump trouble, erosion leakage]}
  - {run: fit, file: pump-runs.csv, title: "Injection pumps: runs", by: pump}
  - {run: fit, file: pump-runs-grouped.csv, title: "Pump 2: runs in classes", where: [pump=Pump 2]}
  - {run: replace, file: pump-replacement.yaml}
  - {run: clean, file: heaters.yaml}
  - {run: clean, file: heater-train.yaml}
  - {run: clean, file: evaporator.yaml}
  - {run: schedule, file: overhauls.yaml}
