"""The code behind the illustrative data files that are not typed. See ``data/README.md``."""
