from django.contrib import admin
from django.urls import URLPattern, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from planning.topics import topic_modules

router = DefaultRouter()
router.include_format_suffixes = False
plain_api_routes: list[URLPattern] = []
for module in topic_modules("api"):
    for prefix, viewset, basename in getattr(module, "VIEWSETS", ()):
        router.register(prefix, viewset, basename)
    plain_api_routes += getattr(module, "urlpatterns", [])
# The split view keeps its script in a file, as the security policy demands.
api_docs = SpectacularSwaggerSplitView.as_view(
    url_name="schema", template_name="consensa/api_docs.html"
)

urlpatterns = [
    *(path("", include(module)) for module in topic_modules("urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", include(([*plain_api_routes, *router.urls], "api"))),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", api_docs, name="api-docs"),
]
handler400 = "planning.web.errors.bad_request"
handler404 = "planning.web.errors.not_found"
handler500 = "planning.web.errors.server_error"
