# Rates per hour and transitions, from Venkata and Kumar, Stochastic Analysis of Ash Handling Unit in a Process
# Industry. Their diagram omits some transitions that a plant of stages would have, so this is a chain.
# They give no figure for reduced output, so 50% is an assumption.
name: Ash handling unit
parameters:
  economiser_failure: 0.0025
  economiser_repair: 0.0125
  precipitator_failure: 0.001
  precipitator_repair: 0.1
  air_heater_failure: 0.005
  air_heater_repair: 0.2
  slurry_pump_failure: 0.02
  slurry_pump_repair: 0.1
  lp_pump_failure: 0.025
  lp_pump_repair: 0.25
chain:
  states:
    S0: 100%
    S1: 50%
    S2: 50%
    S3: 50%
    S4: 50%
    S5: 50%
    S6: 0
    S7: 0
    S8: 0
    S9: 0
    S10: 0
    S11: 0
    S12: 0
    S13: 0
    S14: 0
    S15: 0
    S16: 0
    S17: 0
    S18: 0
    S19: 0
    S20: 0
  transitions:
    - [S0, S1, air_heater_failure]
    - [S1, S0, air_heater_repair]
    - [S0, S5, economiser_failure]
    - [S5, S0, economiser_repair]
    - [S1, S2, lp_pump_failure]
    - [S2, S1, lp_pump_repair]
    - [S2, S3, economiser_failure]
    - [S3, S2, economiser_repair]
    - [S4, S3, air_heater_failure]
    - [S3, S4, air_heater_repair]
    - [S5, S4, lp_pump_failure]
    - [S4, S5, lp_pump_repair]
    - [S0, S6, precipitator_failure]
    - [S6, S0, precipitator_repair]
    - [S0, S20, slurry_pump_failure]
    - [S20, S0, slurry_pump_repair]
    - [S1, S7, precipitator_failure]
    - [S7, S1, precipitator_repair]
    - [S1, S8, slurry_pump_failure]
    - [S8, S1, slurry_pump_repair]
    - [S2, S9, precipitator_failure]
    - [S9, S2, precipitator_repair]
    - [S2, S10, slurry_pump_failure]
    - [S10, S2, slurry_pump_repair]
    - [S2, S11, lp_pump_failure]
    - [S11, S2, lp_pump_repair]
    - [S3, S12, slurry_pump_failure]
    - [S12, S3, slurry_pump_repair]
    - [S3, S13, precipitator_failure]
    - [S13, S3, precipitator_repair]
    - [S3, S14, lp_pump_failure]
    - [S14, S3, lp_pump_repair]
    - [S4, S15, lp_pump_failure]
    - [S15, S4, lp_pump_repair]
    - [S4, S16, precipitator_failure]
    - [S16, S4, precipitator_repair]
    - [S4, S17, slurry_pump_failure]
    - [S17, S4, slurry_pump_repair]
    - [S5, S18, slurry_pump_failure]
    - [S18, S5, slurry_pump_repair]
    - [S5, S19, precipitator_failure]
    - [S19, S5, precipitator_repair]
