"""Reads the body of an API request, within the limits."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework import exceptions, parsers

from planning.web.limits import check_form, load_json


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(content := stream.read(most + 1)) > most:
            raise RequestDataTooBig
        try:
            return load_json(content.decode(parser_context["encoding"]))
        except (ValueError, LookupError) as error:
            raise exceptions.ParseError(f"JSON parse error - {error}") from None


class FormParser(parsers.FormParser):
    def parse(self, *arguments: Any, **options: Any) -> Any:
        check_form(fields := super().parse(*arguments, **options))
        return fields


class MultiPartParser(parsers.MultiPartParser):
    def parse(self, *arguments: Any, **options: Any) -> Any:
        parsed: Any = super().parse(*arguments, **options)
        check_form(parsed.data)
        return parsed
