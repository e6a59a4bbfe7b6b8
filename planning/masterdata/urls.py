from django.urls import path

from planning.masterdata import views

app_name = "catalogue"
_PRODUCTS = "portfolios/<int:portfolio_id>/products/"
urlpatterns = [
    path(_PRODUCTS, views.products, name="products"),
    path(f"{_PRODUCTS}new/", views.launch, name="launch"),
    path(f"{_PRODUCTS}<int:product_id>/", views.edit, name="lifecycle"),
    path(f"{_PRODUCTS}<int:product_id>/remove/", views.withdraw, name="withdraw"),
]
