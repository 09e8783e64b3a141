# Does it pay to change an injection pump over before it stops? Run: onstream replace pump-replacement.yaml
# The runs are from Arora's thesis (see README.md). The costs are invented: only their ratio sets the answer.
name: Injection pump 5
time_unit: h
currency: Rs
life:
  data: pump-runs.csv
  where: [pump=Pump 5]   # its runs show wear; compare --set 'life.where=[pump=Pump 1]'
  unit: min
planned: {cost: 100}
breakdown: {cost: 500}
