# From Arora, Studies in Maintenance Optimization of Subsystems in a Large Production Unit,
# PhD thesis, BITS Pilani, 1981. The price of downtime is assumed: the thesis gives none.
name: Spent liquor evaporator
time_unit: d
currency: Rs
heat_unit: kcal
evaporator:
  steam_price: 30          # Rs/t
  specific_heat: 0.86      # kcal/kg/K
  fouled_after: 90 d
  heaters:                 # flows in t/h, temperatures in °C, heats in kcal/kg
    - {name: First heater, flow: 446.4, inlet: 100, fouled_inlet: 95, outlet: 122, latent_heat: 525.4}
    - {name: Second heater, flow: 480.42, inlet: 118, fouled_inlet: 112, outlet: 134, latent_heat: 489.15}
  flashes:                 # of the liquor that leaves the first heater
    - {temperature: 114, vapour_enthalpy: 642.8}
    - {temperature: 98, vapour_enthalpy: 635.5}
    - {temperature: 82, vapour_enthalpy: 628.3}
cleaning: {cost: 116000, downtime: 40 h, downtime_cost: 60000/d}
present_interval: 90 d
