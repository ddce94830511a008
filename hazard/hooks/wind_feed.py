from ierms_core.jobs.registry import chore


@chore("hazard.wind-feed", seconds=60)
def poll_wind_feeds() -> None:
    from hazard.services.wind_feed import poll_due_feeds

    poll_due_feeds()
