from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from planning.inbox.services import mark_read
from planning.web.views import Request


def inbox(request: Request) -> HttpResponse:
    page = Paginator(request.user.notices.all(), 25).get_page(request.GET.get("page"))
    return render(request, "planning/inbox/list.html", {"page": page})


@require_POST
def read_all(request: Request) -> HttpResponse:
    mark_read(actor=request.user)
    return redirect("inbox:list")


@require_POST
def open_notice(request: Request, notice_id: int) -> HttpResponse:
    notice = get_object_or_404(request.user.notices, pk=notice_id)
    mark_read(actor=request.user, notice=notice)
    return redirect(notice.path or "inbox:list")
