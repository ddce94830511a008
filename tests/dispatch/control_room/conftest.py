import pytest

from dispatch.services import incidents, recommendations
from ierms_core.roles import SYSTEM
from tests.dispatch.control_room.town import build_town


@pytest.fixture
def town(city):
    return build_town(city)


@pytest.fixture
def report(town):
    def fire(name, **facts):
        return incidents.report_incident(SYSTEM, town.city, site=town.sites[name], **facts)

    return fire


@pytest.fixture
def advice(town, run_jobs):
    """The recommendation that the board would show, once it is solved."""

    def current():
        run_jobs()
        recommendation = recommendations.current(town.city)
        assert recommendation.state == "ready", recommendation.cause
        return recommendation

    return current
