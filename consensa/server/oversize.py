"""Waitress refuses an oversize request before reading it. This has it answer as Consensa does."""

from django.http import HttpRequest
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from planning.web.errors import refused
from planning.web.limits import too_large_a_file


class _Refusing(ErrorTask):
    def execute(self) -> None:
        if self.request.error.code != 413:
            super().execute()
            return
        request = HttpRequest()
        request.path_info = self.request.path
        response = refused(request, too_large_a_file())
        self.status = f"{response.status_code} {response.reason_phrase}"
        self.response_headers.extend(response.items())
        self.set_close_on_finish()
        self.content_length = len(response.content)
        self.write(response.content)


class Channel(HTTPChannel):
    error_task_class = _Refusing
