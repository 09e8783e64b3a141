# The heaters of heaters.yaml as one train. The readings are from Arora, Studies in Maintenance Optimization of
# Subsystems in a Large Production Unit, PhD thesis, BITS Pilani, 1981. The downtime, its price and the limit of
# one heater out are assumed, as is it that all have the high pressure heaters' costs and that only those plug.
name: Slurry heater train
time_unit: d
currency: Rs
heat_unit: kcal
heater:
  readings: {file: heater-readings.csv, by: class}
  area: 380.9
  density: 1.24
  specific_heat: 0.86
  steam_price: 30
  latent_heat: 402.5
  plugging: {readings: heater-plugging.csv, flow_value: 83.76/d}
cleaning: {cost: 3250, downtime: 16 h, downtime_cost: 6000/d}
train:
  out_at_once: 1
  kinds:
    - {name: HP, heaters: 2, set: {heater.group: HP}}
    - {name: MP, heaters: 4, set: {heater.group: MP, heater.plugging.rate: 0}}
    - {name: LP, heaters: 3, set: {heater.group: LP, heater.plugging.rate: 0}}
