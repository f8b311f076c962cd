# riskkit run 01_waterway_fmea_ahp -f 01.yaml
matrix_files: [../data/waterway/criteria.csv, ../data/waterway/severity.csv, ../data/waterway/occurrence.csv,
  ../data/waterway/detection.csv]
fmea_file: ../data/waterway/illustrative-fmea.csv
method: eigenvector
random_indices: saaty_2005
combine: judgments
judgments: []
reverse: []
weights: null
spread: 1.0
concentration: 50.0
trials: 5000
seed: 0
