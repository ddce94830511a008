from planning.models.layers import CandidateSite, DemandPoint
from planning.models.plan import Plan, Review

__all__ = ["CandidateSite", "DemandPoint", "Plan", "Review"]
