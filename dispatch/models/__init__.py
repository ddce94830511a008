from dispatch.models.assignment import Assignment
from dispatch.models.fleet import Depot, TravelTime, Vehicle, VehicleType
from dispatch.models.incident import Event, ExposureDecision, Incident
from dispatch.models.recommendation import Recommendation

__all__ = [
    "Assignment",
    "Depot",
    "Event",
    "ExposureDecision",
    "Incident",
    "Recommendation",
    "TravelTime",
    "Vehicle",
    "VehicleType",
]
