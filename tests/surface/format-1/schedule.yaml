jobs: jobs.csv
weeks: 4
