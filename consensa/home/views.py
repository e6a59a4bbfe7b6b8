from django.http import HttpResponse
from django.shortcuts import render

from adjustments.plans.access import READERS
from consensa.home.checklist import first_plan_steps
from consensa.home.outlook import latest_outlooks
from planning.topics import topic_modules
from planning.web.views import Request


def home(request: Request) -> HttpResponse:
    user = request.user
    waiting = [item for topic in topic_modules("waiting") for item in topic.items_for(user)]
    steps = first_plan_steps(user) if user.is_planner else []
    context = {
        "waiting": sorted(waiting, key=lambda item: item.order),
        "steps": steps,
        "next_step": next((step for step in steps if not step.is_done), None),
        "outlooks": latest_outlooks(user) if user.has_role(*READERS) else [],
    }
    return render(request, "consensa/home/page.html", context)
