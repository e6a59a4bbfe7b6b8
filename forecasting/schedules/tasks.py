from planning.jobs.registry import periodic


@periodic()
def advance() -> None:
    # Imported here, since starting a run loads the engine.
    from forecasting.schedules.firing import advance_schedules

    advance_schedules()
