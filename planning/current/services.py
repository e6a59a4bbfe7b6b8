"""Takes sales to date and open orders that need no reading."""

import pandas as pd
from django.db import transaction

from planning.accounts.models import User
from planning.current.importing import KINDS
from planning.current.writing import faults_in, prepared
from planning.imports.models import Import
from planning.imports.recording import note_applied
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.text import Refusal


@transaction.atomic
def import_current(
    *, actor: User, portfolio: Portfolio, kind: str, frame: pd.DataFrame, source: str
) -> Import:
    """The frame has codes, a day's number as its period, a quantity and perhaps a revenue."""
    importer = next(one for one in KINDS if one.name == kind)
    actor.require(*importer.roles)
    portfolio.lock()
    frame = prepared(portfolio, kind, frame, Grain.DAY)
    for bad, field, cause in faults_in(portfolio, kind, frame):
        if bad.any():
            raise Refusal(
                "Row %(row)s, column “%(column)s”: %(cause)s",
                on="rows",
                row=str(int(bad.argmax()) + 1),
                column=field,
                cause=cause,
            )
    entry = Import(kind=kind, portfolio=portfolio, file_name=source, author=actor)
    entry.preview = importer.described(portfolio, frame).to_json()
    note_applied(actor, entry, importer.written(portfolio, frame))
    return entry
