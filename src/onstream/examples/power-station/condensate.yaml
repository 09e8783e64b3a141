# Rates per hour, from Kajal and Tewari, Simulation modelling of condensate and feed water system in national
# thermal power plant. The economiser's minor and major failures are two units here; the 50% output is an assumption.
name: Condensate and feed water system
when_stopped: freeze
defaults: {repairers: 1, failure_per: stage}
stages:
  - {name: Extraction pumps, units: 2, running: 1, failure_rate: 0.012, repair_rate: 0.1}
  - {name: Low pressure heaters, failure_rate: 0.0005, repair_rate: 0.15}
  - {name: Boiler feed pumps, units: 2, running: 1, failure_rate: 0.015, repair_rate: 0.2}
  - {name: High pressure heaters, failure_rate: 0.0009, repair_rate: 0.15}
  - {name: Economiser, units: 2, running: 2, failure_rate: 0.02, repair_rate: 0.06}
