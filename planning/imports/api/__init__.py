from django.urls import path

from planning.imports.api.actuals import ActualsView
from planning.imports.api.files import ImportViewSet

VIEWSETS = [("imports", ImportViewSet, "import")]
urlpatterns = [
    path("portfolios/<int:portfolio_id>/actuals/", ActualsView.as_view(), name="actuals")
]
