from django.urls import include, path
from django.views.i18n import JavaScriptCatalog
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from ierms_core.discovery import collect
from ierms_site.admin_site import site as admin_site

api = [
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    *collect("api", "routes"),
    path("cities/<slug:slug>/", include(collect("api", "city_routes"))),
]

urlpatterns = [
    *collect("views", "routes"),
    path("c/<slug:slug>/", include(collect("views", "city_routes"))),
    path("api/v1/", include((api, "api"))),
    path("django-admin/", admin_site.urls),
    path("messages.js", JavaScriptCatalog.as_view(), name="messages"),
]
