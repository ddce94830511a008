from contextlib import suppress

from dispatch.services.coverage import coverage_report
from hazard.services.layers import city_layer
from ierms_core.errors import Refusal
from ierms_core.jobs.registry import at_start
from ierms_core.models import City


@at_start
def prepare_boards() -> None:
    """In a city of thousands of sites these take a second, which the first board must not wait."""
    for city in City.objects.all():
        city_layer(city)
        # One city's bad data must not stop the start; its own board shows the refusal.
        with suppress(Refusal):
            coverage_report(city)
