from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planning.imports import services
from planning.imports.access import imports_for
from planning.imports.lists import bad_rows_of
from planning.imports.models import Import
from planning.imports.parts import PART_SIZE
from planning.imports.reports import Report
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.web.rest import caller
from planning.web.serializers import parsed

_OPTIONS = "Reading options, as in docs/importing.md. What is left out is worked out from the file."


class ImportQuestionSerializer(serializers.Serializer):
    option = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField())


class ImportSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text=", ".join(Import.State.values))
    busy = serializers.BooleanField(
        source="is_busy", help_text="True while a job is working on it."
    )
    problem = serializers.SerializerMethodField(
        help_text="Why it is blocked, or why its job failed."
    )
    question = serializers.SerializerMethodField()
    figures = serializers.SerializerMethodField()
    notes = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField()
    bad_row_count = serializers.IntegerField()
    summary = serializers.CharField(allow_null=True)

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "portfolio",
            "file_name",
            "state",
            "busy",
            "job",
            "version",
            "options",
            "switches",
            "problem",
            "question",
            "figures",
            "notes",
            "warnings",
            "bad_row_count",
            "summary",
            "created_at",
            "applied_at",
        ]

    def get_problem(self, entry: Import) -> str:
        return str(entry.job.error) if entry.job and entry.job.error else Report(entry).problem

    @extend_schema_field(ImportQuestionSerializer(allow_null=True))
    def get_question(self, entry: Import) -> dict[str, Any] | None:
        choices = [value for value, _ in Report(entry).choices]
        return {"option": entry.reading["option"], "choices": choices} if choices else None

    def get_figures(self, entry: Import) -> dict[str, float | None]:
        return dict(Report(entry).figures)

    def get_notes(self, entry: Import) -> list[str]:
        return [*Report(entry).reading_notes, *Report(entry).effects]

    def get_warnings(self, entry: Import) -> list[str]:
        return Report(entry).warnings


class ImportUploadSerializer(serializers.Serializer):
    file = serializers.FileField()
    kind = serializers.CharField(default="sales")
    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all(), required=False)
    new_portfolio_name = serializers.CharField(max_length=120, required=False)
    options = serializers.JSONField(required=False, help_text=_OPTIONS)
    switches = serializers.ListField(child=serializers.CharField(), required=False)
    apply = serializers.BooleanField(
        default=False, help_text="Apply at once, unless there is a question or a bad row."
    )


class ImportReadingSerializer(serializers.Serializer):
    options = serializers.DictField(help_text=f"{_OPTIONS} They are added to the present ones.")
    switches = serializers.ListField(child=serializers.CharField(), required=False)


class ImportApplySerializer(serializers.Serializer):
    version = serializers.IntegerField(help_text="The version whose preview you saw.")
    skip_bad_rows = serializers.BooleanField(default=False)


class BadRowSerializer(serializers.Serializer):
    sheet = serializers.CharField()
    row = serializers.IntegerField()
    column = serializers.CharField()
    value = serializers.CharField()
    cause = serializers.CharField()


class ImportViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Jobs read and apply files: ask again until `busy` is false. Delete discards a draft."""

    roles = READERS
    queryset = Import.objects.none()
    serializer_class = ImportSerializer
    filterset_fields = {"portfolio": ["exact"], "kind": ["exact"], "state": ["exact"]}

    def get_queryset(self) -> QuerySet[Import]:
        if getattr(self, "swagger_fake_view", False):
            return Import.objects.none()
        return imports_for(caller(self.request))

    @extend_schema(
        request={"multipart/form-data": ImportUploadSerializer}, responses={202: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        given = parsed(ImportUploadSerializer, request)
        file, then_apply = given.pop("file"), given.pop("apply")
        entry = services.upload(
            actor=caller(request),
            file_name=file.name,
            pieces=file.chunks(PART_SIZE),
            size=file.size,
            then_apply=then_apply,
            **given,
        )
        return _accepted(entry)

    @extend_schema(request=ImportReadingSerializer, responses={202: ImportSerializer})
    @action(["post"], detail=True)
    def read(self, request: Request, pk: str) -> Response:
        """Read the file again, such as with the answer to its question."""
        entry, given = self.get_object(), parsed(ImportReadingSerializer, request)
        given["options"] = entry.options | given["options"]
        services.read_again(actor=caller(request), entry=entry, **given)
        return _accepted(entry)

    @extend_schema(request=ImportApplySerializer, responses={202: ImportSerializer})
    @action(["post"], detail=True)
    def apply(self, request: Request, pk: str) -> Response:
        """Save what the preview showed."""
        entry, given = self.get_object(), parsed(ImportApplySerializer, request)
        services.apply_import(actor=caller(request), entry=entry, **given)
        return _accepted(entry)

    @extend_schema(request=None, responses={202: ImportSerializer})
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Put back what was there. Imports of one kind are undone latest first."""
        entry = self.get_object()
        services.undo_import(actor=caller(request), entry=entry)
        return _accepted(entry)

    @extend_schema(responses=BadRowSerializer(many=True))
    @action(["get"], detail=True, url_path="bad-rows", filter_backends=[])
    def bad_rows(self, request: Request, pk: str) -> Response:
        """The rows that cannot be read, each with its cause."""
        rows: Any = bad_rows_of(self.get_object())
        return self.get_paginated_response(
            BadRowSerializer(self.paginate_queryset(rows), many=True).data
        )

    def perform_destroy(self, instance: Import) -> None:
        services.discard_import(actor=caller(self.request), entry=instance)


def _accepted(entry: Import) -> Response:
    entry.refresh_from_db()
    return Response(ImportSerializer(entry).data, status.HTTP_202_ACCEPTED)
