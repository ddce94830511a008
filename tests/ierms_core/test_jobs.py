import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from ierms_core.errors import Refusal
from ierms_core.jobs import queue, registry, right_of_way, runner, supervisor
from ierms_core.models import Job
from ierms_core.roles import SYSTEM
from tests.background import wait_for


@pytest.fixture
def job_of(city, monkeypatch):
    def enqueue(work, **arguments):
        monkeypatch.setitem(registry.kinds, "test", registry.JobKind(work, "planning"))
        return queue.enqueue(SYSTEM, city, "test", **arguments)

    return enqueue


def stored(job):
    return Job.objects.get(pk=job.pk)


def test_a_job_delivered_twice_runs_once(job_of):
    calls = []
    job = job_of(lambda run, number: calls.append(number) or number * 2, number=4)
    assert [runner.run(job.pk), runner.run(job.pk)] == [True, False]
    assert (calls, stored(job).state, stored(job).result) == ([4], "done", 8)


@pytest.mark.parametrize(
    ("error", "message"), [(Refusal("No sites."), "No sites."), (KeyError("secret"), "internal")]
)
def test_a_refusal_is_shown_and_a_crash_is_not(job_of, error, message):
    def fail(run):
        raise error

    job = job_of(fail)
    runner.run(job.pk)
    assert stored(job).state == "failed"
    assert message in stored(job).message


@pytest.mark.parametrize(("attempts", "state"), [(1, "done"), (3, "failed")])
def test_a_dead_workers_job_runs_again_but_not_for_ever(job_of, attempts, state):
    job = job_of(lambda run: None)
    expired = timezone.now() - timedelta(seconds=1)
    Job.objects.update(state="running", attempts=attempts, claimed_until=expired)
    supervisor.sweep()
    supervisor.sweep()
    assert stored(job).state == state


def test_an_attempt_that_lost_its_claim_stores_nothing(job_of):
    job = job_of(lambda run: Job.objects.update(attempts=2))
    runner.run(job.pk)
    assert (stored(job).state, stored(job).result) == ("running", None)


@pytest.mark.django_db(transaction=True)
def test_progress_shows_and_cancel_stops_running_work(job_of, settings):
    settings.IERMS_JOBS_INLINE, settings.IERMS_REDIS_URL = False, ""

    def work(run):
        run.progress(0.5, "half way", best=7)
        wait_for(run.cancelled)
        run.stop_if_cancelled()

    job = job_of(work)
    thread = threading.Thread(target=runner.run, args=[job.pk])
    thread.start()
    wait_for(lambda: stored(job).message == "half way")
    queue.cancel(job)
    thread.join()
    assert (stored(job).state, stored(job).result) == ("cancelled", 7)


def test_long_work_waits_for_a_dispatch_but_only_once(monkeypatch):
    monkeypatch.setattr(right_of_way, "LONGEST_PAUSE_SECONDS", 60)
    long_work = threading.Thread(target=right_of_way.give_way)
    with right_of_way.urgent():
        long_work.start()
        long_work.join(0.05)
        assert long_work.is_alive()
    long_work.join()

    with right_of_way.urgent():
        monkeypatch.setattr(right_of_way, "LONGEST_PAUSE_SECONDS", 0.01)
        right_of_way.give_way()
        monkeypatch.setattr(right_of_way, "LONGEST_PAUSE_SECONDS", 60)
        again = threading.Thread(target=right_of_way.give_way, daemon=True)
        again.start()
        again.join(30)
        assert not again.is_alive()
