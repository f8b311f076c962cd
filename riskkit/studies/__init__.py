"""One folder for each study: its settings, pipeline, claims, plots and explorers."""

from riskkit._moved import forward_names

__getattr__ = forward_names(__name__)
