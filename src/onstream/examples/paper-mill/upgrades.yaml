# Everything here is invented: the options, their effects and costs, the mill's throughput and the value of its paper.
# Only the rates in mill.yaml have a source.
name: Upgrades for the paper mill (costs invented)
plant: mill.yaml
set: {throughput: 4 t/h, output_value: 6000, currency: Rs}  # the margin on a tonne
maximise: npv
years: 8
discount_rate: 12%
budget: {money: 20000000, shutdown days: 12}
options:
  - {name: Standby blower, cost: {money: 4500000, shutdown days: 3}, set: {Blower.units: 2}}
  - {name: Spare blower rotor, cost: 1200000, set: {Blower.mttr: 6 h}, excludes: [Standby blower]}
  - {name: Full-size standby feeder, cost: {money: 3500000, shutdown days: 2}, set: {Chip transport.units.Feeder.capacity: 100%}}
  - {name: Digester relining, cost: {money: 7000000, shutdown days: 6}, set: {Digester.mtbf: 1000 h}}
  - {name: Third knotter, cost: {money: 2600000, shutdown days: 2}, set: {Knotters.units: 3}}
  - {name: Third opener, cost: {money: 2800000, shutdown days: 2}, set: {Openers.units: 3}}
  - {name: Better agitator seals, cost: {money: 900000, shutdown days: 1}, set: {Agitator.mtbf: 500 h}}
  - {name: Standby screen, cost: {money: 3800000, shutdown days: 3}, set: {Vibrating screen.units: 2}}
  - {name: Quick-change wire mat, cost: {money: 2400000, shutdown days: 2}, set: {Wire mat.mttr: 6 h}}
  - {name: Stronger wire mat, cost: 500000, yearly_cost: 600000, set: {Wire mat.mtbf: 450 h}}
  - {name: Roll crane, cost: {money: 3000000, shutdown days: 2}, set: {Rollers.mttr: 4 h, Drier rolls.mttr: 4.5 h}}
  - {name: Spare press roll, cost: 1500000, set: {Press rolls.mttr: 2.5 h}, requires: [Roll crane]}
