from forecasting.schedules.firing import advance_schedules
from planning.jobs.registry import periodic

periodic()(advance_schedules)
