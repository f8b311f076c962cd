# riskkit run 02_subway_fuzzy_risk -f 02.yaml
assets_file: ../data/subway/table-4.csv
name_columns: []
system: auto
system_files: []
output: null
term_changes: {}
rule_changes:
  '13': {risk: minor}
  '15': {risk: minor}
methods: {}
exact: false
asset: null
point: {}
surface_axes: []
elements_file: ../data/subway/illustrative-elements.csv
inspections_file: ../data/subway/illustrative-inspections.csv
repairs_file: ../data/subway/illustrative-repairs.csv
weibull: {}
year: 2014
structure: null
