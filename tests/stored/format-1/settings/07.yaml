# riskkit run 07_rank_your_assets -f 07.yaml
register_file: ../data/assets/illustrative-register.csv
sheet: null
encoding: null
decimal: null
identifier: null
labels: []
criteria: {condition: low, traffic: high, detour (km): high, scour: high}
codes: {}
missing: {scour: skip}
ranges: {}
midpoints: {}
weights: null
judgments: []
matrix_file: null
method: maut
system_files: []
explain: null
top: 10
concentration: 20.0
trials: 2000
seed: 0
cost_column: null
missing_cost: leave out
benefit_column: null
options_file: null
budget: null
must_do: []
closure_days: null
discount_rate: 0.0
carry_over: false
