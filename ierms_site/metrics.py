"""Prometheus metrics. They are read from the Job rows, so they cover every worker's work."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Count, DurationField, ExpressionWrapper, F, Q, Sum
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from ierms_core.models import Job

BUCKET_SECONDS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300)


class JobCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        yield _histogram(
            "ierms_solve_seconds", "A job's running time.", "started_at", "finished_at"
        )
        yield _histogram("ierms_queue_delay_seconds", "A job's wait.", "created_at", "started_at")
        jobs = GaugeMetricFamily("ierms_jobs", "Jobs by state.", labels=["queue", "state"])
        for row in Job.objects.values("queue", "state").annotate(jobs=Count("id")).order_by():
            jobs.add_metric([row["queue"], row["state"]], row["jobs"])
        yield jobs
        alone = Job.objects.filter(ran_without_worker=True).count()
        yield GaugeMetricFamily("ierms_jobs_without_worker", "Solved by the web process.", alone)


def _histogram(name: str, about: str, start: str, end: str) -> Metric:
    span = ExpressionWrapper(F(end) - F(start), DurationField())
    finished = Job.objects.exclude(started_at=None).exclude(finished_at=None).alias(span=span)
    within = {
        f"bucket{number}": Count("id", filter=Q(span__lte=timedelta(seconds=seconds)))
        for number, seconds in enumerate(BUCKET_SECONDS)
    }
    family = HistogramMetricFamily(name, about, labels=["kind"])
    rows: Any = finished.values("kind").annotate(**within, n=Count("id"), sum=Sum(span))
    for row in rows.order_by():
        buckets = [
            (str(bound), row[key]) for bound, key in zip(BUCKET_SECONDS, within, strict=True)
        ]
        family.add_metric([row["kind"]], [*buckets, ("+Inf", row["n"])], row["sum"].total_seconds())
    return family
