import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import connection

from hazard.models import Chemical, Stock
from hazard.services import chemicals, sites
from ierms_core.roles import SYSTEM
from ierms_core.services import changes

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_rating_changed_during_a_first_stock_reaches_the_index(city):
    ratings = {"health": 1, "flammability": 1, "instability": 0}
    chemical = chemicals.save(SYSTEM, Chemical(name="Blend 7", upper_tonnes=1, **ratings))
    site, started = sites.create_site(SYSTEM, city, "Plant", lon=51, lat=25), threading.Event()

    def rerate():
        try:
            edited = Chemical.objects.get(pk=chemical.pk)
            edited.health = 4
            started.set()
            chemicals.save(SYSTEM, edited)
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        with changes.writing(city):
            sites.save(SYSTEM, Stock(cluster=site.clusters.get(), chemical=chemical, tonnes=5))
            rerating = pool.submit(rerate)
            assert started.wait(30)
            # Long enough for an edit that does not wait for the city to finish first.
            wait([rerating], timeout=1)
        rerating.result()
    site.refresh_from_db()
    assert site.lhi == 4 + 1 + 0
