from hazard.models.chemical import Chemical, ChemicalName
from hazard.models.site import WHOLE_SITE, Cluster, Site, Stock
from hazard.models.wind import WindFeed, WindReading

__all__ = [
    "WHOLE_SITE",
    "Chemical",
    "ChemicalName",
    "Cluster",
    "Site",
    "Stock",
    "WindFeed",
    "WindReading",
]
