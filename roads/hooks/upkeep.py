"""What the roads do by themselves: load at the start, and notice the time passing."""

from ierms_core.jobs.registry import at_start, chore
from ierms_core.models import City
from ierms_core.places import places
from roads.services import closures, traffic, travel


@chore("roads.clock", seconds=10)
def follow_the_clock() -> None:
    closures.reopen_ended()
    traffic.announce_turned_periods()


@at_start
def load_networks() -> None:
    # Demo cities go first, so that a real one is the last that memory would give up.
    for city in City.objects.filter(road_network__isnull=False).order_by("-demo", "-id"):
        travel.warm_up(city, [(one.lon, one.lat) for one in places(city) if one.kind == "depot"])
