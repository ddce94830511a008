"""Creating, sending and cancelling jobs."""

import logging
from functools import partial
from importlib import import_module
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from ierms_core.jobs import registry, runner
from ierms_core.jobs.threads import pools
from ierms_core.models import City, Job
from ierms_core.roles import Actor

logger = logging.getLogger(__name__)


def enqueue(
    actor: Actor, city: City | None, kind: str, parent: Job | None = None, **arguments: Any
) -> Job:
    """The calling service checks the actor's role. The job starts once its row is committed."""
    job = Job.objects.create(
        city=city,
        parent=parent,
        kind=kind,
        queue=registry.kinds[kind].queue,
        arguments=arguments,
        actor_name=actor.name,
        actor_roles=sorted(actor.roles),
        actor_user_id=actor.user_id,
        # With nobody here to send it to, a running server's supervisor picks it up.
        offered_at=timezone.now() if pools or settings.IERMS_REDIS_URL else None,
    )
    transaction.on_commit(partial(offer, job), robust=True)
    return job


def offer(job: Job) -> None:
    if settings.IERMS_JOBS_INLINE:
        runner.run(job.pk)
    elif not settings.IERMS_REDIS_URL:
        run_on_thread(job)
    elif pools:
        # A broker that hangs must not hold up the request.
        pools["sending"].submit(partial(_send, job))
    else:
        _send(job)


def run_on_thread(job: Job) -> None:
    if pools:
        from ierms_core.jobs.tasks import run_job

        pools[job.queue].submit(partial(run_job.run, job.pk, bool(settings.IERMS_REDIS_URL)))


def _send(job: Job) -> None:
    app = import_module(settings.IERMS_CELERY_APP).app
    try:
        app.send_task("ierms.run_job", [job.pk], queue=job.queue)
    except Exception as error:
        logger.warning("The broker did not take job %s: %s", job, type(error).__name__)
        if job.queue == Job.Queue.DISPATCH:
            run_on_thread(job)


def cancel(job: Job) -> None:
    """A queued job ends at once, a running one when its work next looks."""
    family = Job.objects.filter(Q(pk=job.pk) | Q(parent=job))
    family.filter(state=Job.State.QUEUED).update(
        state=Job.State.CANCELLED, cancel_requested=True, finished_at=timezone.now()
    )
    family.filter(state=Job.State.RUNNING).update(cancel_requested=True)
