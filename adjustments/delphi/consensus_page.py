from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from adjustments.consensus.picture import Picture
from adjustments.cycles.access import LEADERS
from adjustments.cycles.pages import find_cycle
from adjustments.delphi.access import consensus_for, may_read
from adjustments.delphi.arguments import arguments_in
from planning.catalogue.scope import Scope
from planning.portfolios.scopes import drill
from planning.web.listing import Column, Listing
from planning.web.views import Request, roles

_MOST_ARGUMENTS = 30
TEMPLATE = "adjustments/delphi/consensus.html"


@roles(*LEADERS)
def page(request: Request, cycle_id: int) -> HttpResponse:
    cycle, user = find_cycle(request, cycle_id), request.user
    rounds = [
        one
        for one in cycle.rounds.all()
        if may_read(user, one) and (one.is_open or one.respondents)
    ]
    if not rounds:
        return render(request, TEMPLATE, {"cycle": cycle})
    chosen = [one for one in rounds if str(one.number) == request.GET.get("round")]
    round = (chosen or [one for one in rounds if one.counts] or rounds)[-1]
    scope = Scope.from_query(request.GET)
    picture = Picture(cycle, consensus_for(user, round), scope)
    if not len(picture.rows):
        raise Http404
    further = [one for one in picture.index.dimensions if not getattr(scope, one.name)]
    asked = [one for one in further if one.name == request.GET.get("by")]
    by = (asked or further or picture.index.dimensions)[0]
    columns = [
        Column("label", _("Part"), link=lambda row: f"?round={round.number}&{row['scope'].query}"),
        Column("unit", _("Unit")),
        Column("baseline", _("Baseline"), "number"),
        Column("consensus", _("Consensus"), "number"),
        Column("change", _("Change"), "percent_change"),
        Column("pessimistic", _("Pessimistic"), "number"),
        Column("optimistic", _("Optimistic"), "number"),
        Column("disagreement", _("Disagreement"), "percent"),
    ]
    if picture.unit == "":
        del columns[1]
    arguments = arguments_in(round, user, scope, enough=_MOST_ARGUMENTS)
    context = {
        "cycle": cycle,
        "round": round,
        "rounds": rounds,
        "picture": picture,
        "further": further,
        "by": by,
        "drill": drill(picture.index, scope),
        "arguments": arguments.shown[:_MOST_ARGUMENTS],
        "more_arguments": len(arguments.shown) > _MOST_ARGUMENTS,
        "withheld": arguments.withheld,
    }
    listing = Listing(request, picture.parts(by.name), columns, "consensus", search=["label"])
    return listing.respond(TEMPLATE, context)
