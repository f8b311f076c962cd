# riskkit run 06_earthwork_maintenance -f 06.yaml
attributes_file: ../data/earthworks/tables-4-5.csv
preferences_file: ../data/earthworks/preferences.csv
curve_from: risk_tolerance
certainty_equivalents: {annual_cost: 14000.0}
weights: null
weight_sum: 1.0
register_file: ../data/earthworks/illustrative-register.csv
soils_file: ../data/earthworks/illustrative-soils.csv
rule_files: [../data/earthworks/table-1.csv, ../data/earthworks/table-2.csv]
register_preferences_file: ../data/earthworks/preferences.csv
target_beta: 2.0
distance_ratio: 2.0
match_mechanism: true
times_sloped_height: false
value_of_time: 32.5
working_hours: 18.0
restriction_hours: 18.0
closure_delay: 0.5
benefit: reliability_gain
budget: 3000000.0
must_do: []
closure_days: null
discount_rate: 0.0
carry_over: false
top: 10
concentration: 50.0
trials: 5000
seed: 0
scheduler: null
