# An invented plant to start from. Put in your own stages, then run: onstream solve plant.yaml
name: My plant
time_unit: h          # of bare numbers and of results: min, h, d, w or y
when_stopped: idle    # in a stop, stopped units do not fail and repairs go on; or freeze, or run

# These three are optional. They turn losses into tonnes and money.
throughput: 20 t/h
output_value: 150     # of one tonne
currency: EUR

crews:
  fitters: 1          # one repair at a time, for all the stages that name this crew

stages:               # in series: the plant gives what its weakest stage gives

  # One machine. mtbf is its mean running time between failures, and mttr its mean time to repair.
  - name: Crusher
    mtbf: 30 d
    mttr: 10 h
    crew: fitters

  # Duty and standby: two are installed, and one runs.
  - name: Slurry pumps
    units: 2
    running: 1
    mtbf: 400 h
    mttr: 16 h
    crew: fitters

  # Three that all run. With one out, the other two give 80%.
  - name: Filters
    units: 3
    capacity: 40%
    mtbf: 900 h
    mttr: 8 h

  # One machine that fails in two ways.
  - name: Dryer
    modes:
      - {name: Burner, mtbf: 1500 h, mttr: 4 h}
      - {name: Drive, mtbf: 1 y, mttr: 3 d}

  # Two lines side by side. Either alone gives 60%.
  - name: Packing
    parallel:
      - name: Line A
        capacity: 60%
        stages:
          - {name: Bagger A, mtbf: 200 h, mttr: 2 h}
      - name: Line B
        capacity: 60%
        stages:
          - {name: Bagger B, mtbf: 150 h, mttr: 2 h}

# More to try; onstream then simulates the plant:
#   a tank between two stages   - {name: Surge tank, storage: 6 h}
#   wear, in place of mtbf      failure: {weibull: {shape: 2.5, scale: 800 h}}
#   planned overhauls           preventive: {age: 500 h, duration: 4 h}
