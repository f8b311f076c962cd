# riskkit run 04_drainage_fault_tree -f 04.yaml
tree_files: [../data/drainage/reconstructed-gates.csv, ../data/drainage/table-3a.csv]
site_files: [../data/drainage/table-4.csv, ../data/drainage/sites.csv]
gate: null
site: null
reading: exact
model: poisson
years: 10.0
estimates: []
reductions: {}
sampling: random
trials: 10000
seed: 0
