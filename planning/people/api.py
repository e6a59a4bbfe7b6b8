from typing import Any

from django.urls import path
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import generics, serializers, viewsets

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.people.forms import ROLE_FIELDS
from planning.web.rest import caller


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "planning.people.tokens.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class UserSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="__str__")
    roles = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = User
        fields = ["id", "username", "name", "roles", "is_active"]


class UserViewSet(viewsets.ReadOnlyModelViewSet):
    """People who can be put on a panel or given an action."""

    roles = (Role.ADMIN, Role.PLANNER)
    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_fields = ["username", "is_active", *ROLE_FIELDS]


class Me(generics.RetrieveAPIView):
    """The caller."""

    serializer_class = UserSerializer

    def get_object(self) -> User:
        return caller(self.request)


VIEWSETS = [("users", UserViewSet, "user")]
urlpatterns = [path("me/", Me.as_view(), name="me")]
