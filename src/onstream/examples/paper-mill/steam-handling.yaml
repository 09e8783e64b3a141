# Why the paper machine's steam handling fails. The comparisons and the ratings are from Panwar, Development of Advance
# Maintenance Planning and Resource Allocation System for Industrial Process, PhD thesis, J.C. Bose University, 2021.
name: Steam handling
criteria: [occurrence, non-detection, downtime, spares, safety]
comparisons:  # how many times each row's criterion outweighs each column's
  - [1, 3, 3, 4, 4]
  - [1/3, 1, 2, 2, 3]
  - [1/3, 1/2, 1, 3, 4]
  - [1/4, 1/2, 1/3, 1, 3]
  - [1/4, 1/3, 1/4, 1/3, 1]
scale: [VL, L, ML, M, MH, H, VH]  # very low, low, medium low, medium, medium high, high, very high
ratings: steam-handling-ratings.csv
# What SH1 and SH2 are is from the thesis. The components of SH3 to SH8, and every pattern and detection here, are
# invented, to show the fishbone diagram and the policies.
causes:
  - {name: SH1, component: Moisture controller, description: electrical fault}
  - {name: SH2, component: Steam valve, description: valve fault}
  - {name: SH3, component: Steam valve, pattern: wear-out}
  - {name: SH4, component: Moisture controller, detection: hidden}
  - {name: SH5, component: Steam trap}
  - {name: SH6, component: Steam trap}
  - {name: SH7, component: Rotary joint, pattern: wear-out}
  - {name: SH8, component: Rotary joint}
