criteria: [occurrence, downtime]
comparisons: [[1, 3], [1/3, 1]]
scale: [L, M, H]
ratings: ratings.csv
