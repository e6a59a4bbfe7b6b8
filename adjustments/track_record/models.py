from django.db import models

from planning.accounts.models import User
from planning.portfolios.models import Portfolio


class Scorecard(models.Model):
    """A portfolio's report as last scored. Scoring rewrites it from plans and actuals."""

    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="scorecard"
    )
    report = models.JSONField()
    # Each refinement's numbers, fitted on everything scored so far.
    fitted = models.JSONField()
    # When each period was first scored, so that weights can be had as of any date.
    known_since = models.JSONField()
    # When the scoring began to read. An older scoring never overwrites a newer one.
    scored_at = models.DateTimeField()
    # When the newest cycle got its first outcomes.
    renewed_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.portfolio)


class ExpertScorecard(models.Model):
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="expert_scorecards")
    expert = models.ForeignKey(User, models.CASCADE, related_name="scorecards")
    report = models.JSONField()
    # Packed arrays: the latest cases, for guidance, and how each judgment turned out.
    recent = models.BinaryField()
    outcomes = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["portfolio", "expert"], name="one_expert_scorecard")
        ]

    def __str__(self) -> str:
        return str(self.portfolio)


class Adoption(models.Model):
    """The refinement that a portfolio's rounds get when they close. Blank means none."""

    portfolio = models.OneToOneField(
        Portfolio, models.CASCADE, primary_key=True, related_name="adoption"
    )
    correction = models.CharField(max_length=20, blank=True)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.correction
