"""Real background work for tests: threads, or with IERMS_REDIS_URL set, a Celery worker."""

import os
import subprocess
import sys
import time
from urllib.parse import urlsplit

import pytest
from django.conf import settings as django_settings
from django.db import connection

from ierms_core.jobs import supervisor
from ierms_core.models import Job


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return outcome


@pytest.fixture(scope="session")
def celery_worker(django_db_setup):
    if not django_settings.IERMS_REDIS_URL:
        yield None
        return
    from ierms_site.celery import app

    database = urlsplit(os.environ["IERMS_DATABASE_URL"])
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "ierms_site.settings",
        "IERMS_DATABASE_URL": database._replace(path=connection.settings_dict["NAME"]).geturl(),
        "IERMS_REDIS_URL": django_settings.IERMS_REDIS_URL,
    }
    command = "celery -q -A ierms_site.celery worker -Q dispatch,planning -c 2 -l warning"
    worker = subprocess.Popen([sys.executable, "-m", *command.split()], env=environment)
    try:
        wait_for(lambda: app.control.ping(timeout=0.5))
        yield worker
    finally:
        worker.terminate()
        worker.wait()


@pytest.fixture
def workers(transactional_db, celery_worker, settings):
    settings.IERMS_JOBS_INLINE = False
    watching = supervisor.start()
    yield
    try:
        wait_for(lambda: not Job.objects.filter(state__in=["queued", "running"]).exists())
    finally:
        watching.stop()
