from hazard.models.chemical import Chemical, ChemicalName
from hazard.models.site import Cluster, Site, Stock
from hazard.models.wind import WindFeed, WindReading

__all__ = ["Chemical", "ChemicalName", "Cluster", "Site", "Stock", "WindFeed", "WindReading"]
