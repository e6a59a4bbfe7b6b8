import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from forecasting.engine import METHODS, Choice
from forecasting.policy.models import Pin
from forecasting.policy.selectors import policy_of
from forecasting.runs.selectors import active_run
from planning.audit.models import AuditEntry
from planning.catalogue.models import Family
from planning.catalogue.scope import Scope
from tests.support.runs import choose, pin, series_of


@pytest.fixture
def browser(client_of, planner):
    return client_of(planner)


def save_policy(client, portfolio, **typed):
    usual = {"force": "unknown", "groups": "bottom-up", "version": 0}
    return client.post(reverse("policy:settings", args=[portfolio.pk]), usual | typed)


def save_pin(client, portfolio, scope, **typed):
    path = f"{reverse('policy:pin', args=[portfolio.pk])}?{scope.query}"
    return client.post(path, {"force": "unknown", "version": 0} | typed)


def test_every_method_is_offered_with_a_field_for_each_parameter(portfolio, browser):
    for name, method in METHODS.items():
        page = browser.get(reverse("policy:pin", args=[portfolio.pk]), {"method": name}).text
        assert f'<option value="{name}" selected>' in page
        assert all(page.count(f'name="{one.name}"') == 1 for one in method.parameters)


def test_a_policy_is_saved_with_its_parameters_force_and_grouping(portfolio, browser):
    typed = {"weights": "3; 2,5; 1", "force": "decay", "groups": "top-down"}
    save_policy(browser, portfolio, method="weighted-moving-average", **typed)
    policy = policy_of(portfolio)
    assert policy.choice == Choice("weighted-moving-average", {"weights": [3, 2.5, 1]}, "decay")
    assert policy.top_down
    assert AuditEntry.objects.filter(action="policy.set").count() == 1


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"method": "holt", "alpha": "7"}, "alpha", "from 0 to 1"),
        ({"method": "weighted-moving-average", "weights": "a"}, "weights", "not a number"),
        ({"method": "regression"}, "method", "needs at least one driver"),
        ({"method": "analogy"}, "method", "needs a like product"),
        ({"method": "guess"}, "method", "valid choice"),
    ],
)
def test_an_impossible_choice_is_refused_at_its_field(portfolio, browser, typed, field, cause):
    assert cause in save_policy(browser, portfolio, **typed).context["form"].errors[field][0]
    assert policy_of(portfolio).method == "auto"


def test_a_stale_edit_shows_both_choices_and_may_be_saved_again(portfolio, planner, browser):
    choose(planner, portfolio, "theta")
    page = save_policy(browser, portfolio, method="brown", alpha="0.3")
    assert "“Theta” while you were setting it to “Brown" in page.text
    assert 'value="0.3"' in page.text
    save_policy(browser, portfolio, method="brown", version=page.context["form"]["version"].value())
    assert policy_of(portfolio).method == "brown"


def test_a_family_is_pinned_at_once_and_one_series_returned(portfolio, browser):
    drinks, cola = Scope(family=Family.objects.get(name="Drinks").pk), series_of(portfolio)
    save_pin(browser, portfolio, drinks, method="mean", reason="Stable", run="")
    assert Pin.objects.filter(method="mean", reason="Stable").count() == 4
    assert active_run(portfolio)
    assert "changed this to “Mean" in save_pin(browser, portfolio, cola.scope, method="naive").text
    save_pin(browser, portfolio, cola.scope, method="mean", version=1, unpin="")
    assert Pin.objects.count() == 3
    assert not Pin.objects.filter(series=cola).exists()


def test_an_analogy_needs_another_product(portfolio, browser):
    scope = series_of(portfolio).scope
    assert (
        "cannot follow itself"
        in save_pin(browser, portfolio, scope, method="analogy", like="cola").text
    )
    save_pin(browser, portfolio, scope, method="analogy", like="juice")
    assert Pin.objects.get().like.code == "juice"


def test_only_a_planner_chooses_methods(portfolio, admin):
    with pytest.raises(PermissionDenied):
        choose(admin, portfolio, "mean")
    with pytest.raises(PermissionDenied):
        pin(admin, portfolio, Scope(), "mean")
