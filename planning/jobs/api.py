from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import EVERYONE
from planning.jobs.access import visible_jobs
from planning.jobs.models import Job
from planning.jobs.selectors import progress_of
from planning.jobs.services import cancel_job, retry_job
from planning.web.rest import caller


class JobSerializer(serializers.ModelSerializer[Job]):
    title = serializers.CharField(read_only=True)
    state = serializers.CharField(
        read_only=True, help_text="queued, running, split (in parts), done, failed or cancelled."
    )
    is_active = serializers.BooleanField(read_only=True, help_text="Ask again while it is true.")
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    error = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Job
        fields = [
            "id",
            "title",
            "state",
            "is_active",
            "progress",
            "error",
            "created_at",
            "finished_at",
        ]

    def get_progress(self, job: Job) -> float:
        return progress_of(job)


class JobViewSet(viewsets.ReadOnlyModelViewSet[Job]):
    """Imports, runs and other work that goes on after the request that asked for it."""

    roles = EVERYONE
    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filterset_fields = ["state"]

    def get_queryset(self) -> QuerySet[Job]:
        return visible_jobs(caller(self.request))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_job(actor=caller(request), job=self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        retry_job(actor=caller(request), job=self.get_object())
        return self.retrieve(request)


VIEWSETS = [("jobs", JobViewSet, "job")]
