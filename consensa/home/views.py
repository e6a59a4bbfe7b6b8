from django.http import HttpResponse
from django.shortcuts import render

from planning.topics import topic_modules
from planning.web.views import Request


def home(request: Request) -> HttpResponse:
    waiting = [item for topic in topic_modules("waiting") for item in topic.items_for(request.user)]
    waiting.sort(key=lambda item: item.order)
    return render(request, "consensa/home/page.html", {"waiting": waiting})
