from typing import Any

from rest_framework import views
from rest_framework.request import Request


class DownloadView(views.APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may ask for the file's own type; only errors are rendered, as JSON.
        return super().perform_content_negotiation(request, force=True)
