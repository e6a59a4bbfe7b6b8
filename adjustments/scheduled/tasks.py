from adjustments.scheduled.steps import keep_deadlines, open_scheduled_cycle
from forecasting.schedules.firing import AFTER_BASELINE
from planning.jobs.registry import periodic

AFTER_BASELINE.append(open_scheduled_cycle)
periodic()(keep_deadlines)
