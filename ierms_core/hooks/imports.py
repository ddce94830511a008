from ierms_core.imports import uploads
from ierms_core.jobs.registry import chore, job_kind

job_kind(uploads.JOB)(uploads.run_job)
chore("forget old uploads", 3600)(uploads.forget_old)
