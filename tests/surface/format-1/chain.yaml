parameters: {pump_failure: 0.01, pump_repair: 0.09}
chain:
  states: {Up: 100%, Down: 0}
  transitions: [[Up, Down, pump_failure], [Down, Up, pump_repair]]
