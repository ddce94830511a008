from collections.abc import Iterator

from ierms_core.models import City
from ierms_core.places import Place, place_source


@place_source
def depots_and_sites(city: City) -> Iterator[Place]:
    for depot in city.depots.all():
        yield Place("depot", depot.pk, depot.name, depot.location.x, depot.location.y)
    for site in city.sites.only("city", "name", "location", "gate"):
        yield Place("site", site.pk, site.name, *site.entrance)
