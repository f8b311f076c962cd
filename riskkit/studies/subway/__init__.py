"""Abouhamad and Zayed's subway risk model: the framework (2015) and the case study (2019)."""

from riskkit.studies.subway._claims import CHECKS, recompute_claims
from riskkit.studies.subway._conclusions import FINDINGS

__all__ = ["recompute_claims"]
