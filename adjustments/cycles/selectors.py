from adjustments.cycles.models import UNFINISHED, Cycle, JudgmentSettings
from planning.portfolios.models import Portfolio


def settings_of(portfolio: Portfolio) -> JudgmentSettings:
    stored = JudgmentSettings.objects.filter(portfolio=portfolio).first()
    return stored or JudgmentSettings(portfolio=portfolio)


def last_cycle(portfolio: Portfolio) -> Cycle | None:
    return portfolio.cycles.exclude(state=Cycle.State.CANCELLED).first()


def cycle_under_way(portfolio: Portfolio) -> Cycle | None:
    """An older cycle that the meeting has reopened does not count."""
    last = last_cycle(portfolio)
    return last if last and last.state in UNFINISHED else None


def has_meeting_begun(cycle: Cycle) -> bool:
    return Cycle.objects.filter(pk=cycle.pk, snapshot__isnull=False).exists()
