from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.text import Message


def scope_name(index: SeriesIndex, scope: Scope) -> Message:
    """For what is stored: the total is the one scope whose name depends on the language."""
    return Message("%(name)s", name=index.label(scope)) if scope.ids else Message("Total")
