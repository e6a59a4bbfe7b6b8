from django.db import models

from planning.accounts.models import User
from planning.portfolios.models import Portfolio


class SavedView(models.Model):
    """An address of the worksheet that someone has given a name, for their own use."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="saved_views")
    owner = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=60)
    query = models.TextField()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["portfolio", "owner", "name"], name="one_saved_view")
        ]

    def __str__(self) -> str:
        return self.name
