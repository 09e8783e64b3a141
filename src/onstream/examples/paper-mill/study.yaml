name: Paper mill (prices invented)
analyses:
  - run: solve
    file: mill.yaml
    set: {throughput: 4 t/h, output_value: 6000, currency: Rs}  # invented, as in upgrades.yaml
  - {run: invest, file: upgrades.yaml}
  - {run: allocate, file: budget.yaml}
  - {run: solve, file: feeding.yaml}
  - {run: target, file: feeding.yaml, availability: 93%}  # the mill's own target
  - {run: solve, file: pulping.yaml}
  - {run: solve, file: bleaching.yaml}
  - {run: solve, file: screening.yaml}
  - {run: solve, file: paper-machine.yaml}
  - {run: sweep, file: paper-machine.yaml}
  - {run: fmea, file: steam-handling.yaml}
  - {run: solve, file: digester.yaml, title: Digester unit of another mill}
