from planning.catalogue.scope import Scope
from planning.portfolios.layout import Layout
from planning.text import Message


def scope_name(layout: Layout, scope: Scope) -> Message:
    """For what is stored: the total is the one scope whose name depends on the language."""
    return Message("%(name)s", name=layout.label(scope)) if scope.ids else Message("Total")
