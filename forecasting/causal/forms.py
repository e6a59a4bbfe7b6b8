from typing import Any

import numpy as np

from planning.catalogue.scope import Scope
from planning.drivers.models import Driver
from planning.drivers.selectors import stored_values
from planning.web.dates import format_period
from planning.web.edits import EditForm
from planning.web.forms import NumberField


class FutureValuesForm(EditForm):
    """One field for each period of the horizon, named by its number."""

    def __init__(self, data: Any, driver: Driver, scope: Scope) -> None:
        portfolio = driver.portfolio
        first = (portfolio.last_period or 0) + 1
        values = stored_values(driver, scope, first, portfolio.horizon)
        # Rounded as the fields show them, so that an untouched value does not count as edited.
        stored = {
            str(first + at): None if np.isnan(value) else round(value, 10)
            for at, value in enumerate(values.tolist())
        }
        super().__init__(data, stored)
        for period in stored:
            label = format_period(portfolio.grain, int(period))
            self.fields[period] = NumberField(label=label, required=False)

    def clean_seen(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        return {
            name: value
            for name, value in seen.items()
            if name in self.stored and isinstance(value, int | float | None)
        }

    @property
    def changes(self) -> dict[str, Any]:
        """Arguments for the service."""
        seen = {**self.stored, **self.cleaned_data["seen"]}
        return {
            "values": {int(period): value for period, value in self.edited.items()},
            "seen": {int(period): value for period, value in seen.items()},
        }
