"""An import from the browser or the API: a stored file, a preview job, then a confirming job."""

import re
import tempfile
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext as _

from ierms_core.errors import Conflict, NotFound, Refusal
from ierms_core.files import limits
from ierms_core.imports.kind import kind_named
from ierms_core.imports.report import BadFile
from ierms_core.imports.service import import_file
from ierms_core.imports.settings import checked_settings
from ierms_core.jobs import queue
from ierms_core.jobs.runner import Run
from ierms_core.models import City, Job, Upload
from ierms_core.roles import Actor
from ierms_core.services import changes

JOB = "import"
KEPT = timedelta(days=2)
# Past this many different errors, the rest show once these are mended.
STORED_ERRORS = 20_000


def start(
    actor: Actor,
    city: City,
    kind: str,
    file: UploadedFile,
    settings: Mapping[str, Any] | None = None,
) -> Upload:
    importer = kind_named(kind)
    actor.require(importer.role)
    settings = checked_settings(importer, settings)
    limits.check_bytes(file.size or 0)
    # The name becomes that of a temporary file; its endings tell an OSM file's packing.
    name = re.sub(r"[^\w .()-]", "_", file.name or "")[-60:].strip(". ") or "upload"
    with changes.writing(city):
        upload = Upload.objects.create(
            city=city, kind=importer.name, name=name, content=file.read()
        )
        queue.enqueue(actor, city, JOB, upload=upload.pk, settings=settings)
    return upload


def find(actor: Actor, city: City, pk: int) -> Upload:
    upload = city.uploads.defer("content").filter(pk=pk).first()
    if upload is None:
        raise NotFound(_("This upload is no longer kept. Upload the file again."))
    actor.require(kind_named(upload.kind).role)
    return upload


def latest_job(upload: Upload) -> Job:
    return Job.objects.filter(city=upload.city_id, kind=JOB, arguments__upload=upload.pk).latest(
        "id"
    )


def state_of(job: Job) -> str:
    """One of: previewing, preview, importing, imported, failed, cancelled."""
    if not job.finished:
        return "importing" if "previewed" in job.arguments else "previewing"
    # A cancel that came too late does not undo what was written.
    if job.result and job.result["written"]:
        return "imported"
    return "preview" if job.state == Job.State.DONE else job.state


def preview(actor: Actor, upload: Upload, settings: Mapping[str, Any]) -> None:
    """Read the file again with other settings."""
    importer = kind_named(upload.kind)
    actor.require(importer.role)
    settings = checked_settings(importer, settings)
    with changes.writing(upload.city):
        job = latest_job(upload)
        if state_of(job) in ("importing", "imported"):
            raise Conflict(_("This import has already been confirmed."))
        queue.cancel(job)
        queue.enqueue(actor, upload.city, JOB, upload=upload.pk, settings=settings)


def confirm(actor: Actor, upload: Upload, digest: str, skip_bad_rows: bool = False) -> None:
    """`digest` is that of the preview which the user saw. Confirming twice is harmless."""
    actor.require(kind_named(upload.kind).role)
    with changes.writing(upload.city):
        job = latest_job(upload)
        state = state_of(job)
        if state in ("importing", "imported") and job.arguments["previewed"] == digest:
            return
        if state != "preview" or job.result["digest"] != digest:
            raise Conflict(_("That preview is not the latest. Look at the new one, then confirm."))
        if not job.result["usable"] or (job.result["errors"] and not skip_bad_rows):
            raise Refusal(
                _("The file has errors. Mend them, or choose to go on without those rows.")
            )
        arguments = {**job.arguments, "previewed": digest, "skip_bad_rows": skip_bad_rows}
        queue.enqueue(actor, upload.city, JOB, **arguments)


def cancel(actor: Actor, upload: Upload) -> None:
    actor.require(kind_named(upload.kind).role)
    queue.cancel(latest_job(upload))


def run_job(
    run: Run,
    upload: int,
    settings: dict[str, Any],
    previewed: str | None = None,
    skip_bad_rows: bool = False,
) -> dict[str, Any]:
    stored = Upload.objects.select_related("city").filter(pk=upload).first()
    if stored is None:
        raise NotFound(_("This upload is no longer kept. Upload the file again."))

    def progress(share: float, message: str = "") -> None:
        run.stop_if_cancelled()
        run.progress(share, message)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, stored.name)
        path.write_bytes(stored.content)
        del stored.content
        try:
            report = import_file(
                run.actor,
                stored.city,
                stored.kind,
                path,
                settings,
                dry_run=previewed is None,
                skip_bad_rows=skip_bad_rows,
                previewed=previewed,
                progress=progress,
            )
        except BadFile as refusal:
            report = refusal.report
            report.stale = previewed is not None
    del report.errors[STORED_ERRORS:]
    return report.as_json()


def forget_old() -> None:
    Upload.objects.filter(created_at__lt=timezone.now() - KEPT).only("id").delete()
