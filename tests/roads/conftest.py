import pytest

from ierms_core.roles import SYSTEM
from roads.services.networks import store_lines
from tests.roads.samples import loop_lines


@pytest.fixture
def town(city):
    store_lines(SYSTEM, city, loop_lines())
    return city
