# Invented figures.
name: Boiler feed pump seals
time_unit: w
currency: Rs
units: 6
mtbf: 18 months
lead_time: 12 w
cost: 180000
holding_rate: 20%           # of the price, each year
downtime_cost: 25000/d      # while a pump waits for a seal
present_stock: 1
