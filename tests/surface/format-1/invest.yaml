plant: plant.yaml
maximise: availability
budget: 10
options:
  - {name: Quick mill repair, cost: 8, set: {Mill.mttr: 5 h}}
  - {name: Third pump, cost: 7, set: {Pumps.units: 3}}
