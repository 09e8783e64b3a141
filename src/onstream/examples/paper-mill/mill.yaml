# The five systems in series, with no storage between them. Their source solves each alone, and never the whole.
name: Paper mill
when_stopped: freeze
stages:
  - {name: Feeding, include: feeding.yaml}
  - {name: Pulping, include: pulping.yaml}
  - {name: Bleaching, include: bleaching.yaml}
  - {name: Screening, include: screening.yaml}
  - {name: Paper machine, include: paper-machine.yaml}
