# riskkit run 05_earthwork_reliability -f 05.yaml
soils_file: ../data/earthworks/illustrative-soils.csv
soil_changes: {}
slope_type: Embankment
height: 6.0
angle: 33.0
crest_width: 10.0
soil: Cohesive fill
foundation: Soft clay
foundation_depth: 4.0
ru: 0.25
wetting_depth: 3.0
rock: Limestone
rock_height: 14.0
rock_angle: 70.0
joint_dip: 40.0
crack_share: 0.4
crack_filling: 0.75
section_file: ../data/templates/illustrative-section.csv
water_rise: 0.0
register_file: ../data/templates/illustrative-slope-register.csv
target_beta: 2.0
trials: 50000
seed: 0
