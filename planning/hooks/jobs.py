from ierms_core.jobs.registry import job_kind
from ierms_core.jobs.runner import Run
from planning.models import Plan
from planning.registry import Progress
from planning.services.plans import SOLVE_JOB, run_plan


@job_kind(SOLVE_JOB)
def solve_plan(run: Run, plan_id: int) -> None:
    if plan := Plan.objects.select_related("city").filter(pk=plan_id).first():
        run_plan(plan, Progress(run))
