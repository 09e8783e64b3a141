name: Power station
analyses:
  - {run: solve, file: condensate.yaml}
  - {run: target, file: condensate.yaml, availability: 93%}
  - run: compare
    file: condensate.yaml
    scenarios:
      Third extraction pump: {Extraction pumps.units: 3}
      Economiser repairs in 12 h: {Economiser.mttr: 12 h}
  - {run: solve, file: ash-handling.yaml}
  - {run: diagram, file: ash-handling.yaml, kind: equations}
  - {run: inspect, file: overspeed-trip.yaml}
  - {run: stock, file: pump-seals.yaml}
  - {run: staff, file: crew.yaml}
