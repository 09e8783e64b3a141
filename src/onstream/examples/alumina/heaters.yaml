# From Arora, Studies in Maintenance Optimization of Subsystems in a Large Production Unit,
# PhD thesis, BITS Pilani, 1981, as are heater-readings.csv and heater-plugging.csv.
# Those tables were read from a scan, with a few digits repaired from row and column totals.
name: High pressure slurry heater
time_unit: d
currency: Rs
heat_unit: kcal
heater:
  readings: {file: heater-readings.csv, by: class}
  group: HP
  area: 380.9              # m²
  density: 1.24            # t/m³
  specific_heat: 0.86      # kcal/kg/K
  flow: 4944               # l/min when clean
  approach: 19.35          # steam less inlet temperature
  steam_price: 30          # Rs/t
  latent_heat: 402.5       # kcal/kg, worked back from the thesis's 18.86 t/d of digester steam for each degree
  plugging:
    readings: heater-plugging.csv
    flow_value: 83.76/d    # Rs for each l/min
cleaning: {cost: 3250}
present_interval: 15 d
