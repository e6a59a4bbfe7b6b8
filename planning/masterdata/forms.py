import json
from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from hashlib import sha256
from itertools import product as combinations
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.catalogue.models import Family, Product
from planning.catalogue.scope import Scope
from planning.edits import plain
from planning.masterdata.lifecycle import details_of
from planning.masterdata.moves import effects_of_moves
from planning.masterdata.records import PRODUCTS
from planning.masterdata.rules import MOST_DECIMALS, PRICE_CEILING
from planning.portfolios.models import Portfolio
from planning.text import Message
from planning.web.edits import EditForm
from planning.web.forms import DayInput, NumberField

_MOST_TICKED = 300


def _by_code(label: Any, hint: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        Product.objects.all(),
        to_field_name="code",
        required=False,
        label=label,
        help_text=hint,
        widget=forms.TextInput(attrs={"list": "product-codes", "autocomplete": "off"}),
        error_messages={"invalid_choice": _("No product has this code.")},
    )


def confirm_effects(form: forms.BaseForm, effects: Sequence[Message]) -> bool:
    """Shows a move's effects on a form with a `seen` field. True once they have been seen."""
    digest = sha256(json.dumps([effect.to_json() for effect in effects]).encode()).hexdigest()
    seen = form.cleaned_data.get("seen")
    if not effects or (isinstance(seen, dict) and seen.get("effects") == digest):
        return True
    data: Any = copy(form.data)
    shown = form.fields["seen"].to_python(data.get(form.add_prefix("seen")))
    shown = shown if isinstance(shown, dict) else {}
    data[form.add_prefix("seen")] = json.dumps({**shown, "effects": digest})
    form.data = data
    lines = [gettext("Nothing is saved yet."), *effects, gettext("Save again to go ahead.")]
    form.add_error(None, " ".join(map(str, lines)))
    return False


class ProductForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    family = forms.ModelChoiceField(
        Family.objects.all(), label=_("Family"), required=False, empty_label="–"
    )
    new_family = forms.CharField(
        label=_("Or a new family"),
        max_length=200,
        required=False,
        help_text=_("It is made inside the family chosen."),
    )
    price = NumberField(label=_("Price"), min_value=0, max_value=PRICE_CEILING - 1, required=False)
    unit = forms.CharField(
        label=_("Unit"),
        max_length=20,
        required=False,
        help_text=_("Stored quantities are not converted."),
    )
    decimals = forms.IntegerField(label=_("Decimal places"), min_value=0, max_value=MOST_DECIMALS)
    launched_on = forms.DateField(
        label=_("Launched on"),
        required=False,
        widget=DayInput,
        help_text=_("Nothing is forecast before this day, and earlier sales are not learned from."),
    )
    discontinued_on = forms.DateField(
        label=_("Last day on sale"),
        required=False,
        widget=DayInput,
        help_text=_("The baseline is zero after the period that holds this day."),
    )
    successor = _by_code(
        _("Code of its successor"),
        _("The successor is forecast from both products' sales, at every site of this one."),
    )

    def __init__(self, data: Any, product: Product) -> None:
        super().__init__(data, plain(details_of(product)))

    @property
    def changes(self) -> dict[str, Any]:
        changes = self.edited
        if changes.get("price") is not None:
            changes["price"] = Decimal(f"{changes['price']:.4f}")
        if name := self.cleaned_data["new_family"]:
            place = {"name": name, "parent": self.cleaned_data["family"]}
            changes["family"] = Family.objects.filter(**place).first() or Family(**place)
        return changes

    def confirm_move(self, actor: User, product: Product) -> bool:
        if "family" not in (changes := self.changes):
            return True
        family = changes["family"]
        group = family and (family.pk or family.parent_id)
        moves = {product.code: group}
        return confirm_effects(self, effects_of_moves(actor, PRODUCTS.dimension, moves))


class LaunchForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=200,
        help_text=_(
            "As it will stand in your sales files. A product that exists keeps its details."
        ),
    )
    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    launched_on = forms.DateField(label=_("Launched on"), widget=DayInput, required=False)
    replaces = _by_code(
        _("Code of the product that it replaces"),
        _(
            "It inherits that product's history, sites and details. The old one ends the day "
            "before, unless it has a last day already."
        ),
    )
    family = forms.ModelChoiceField(
        Family.objects.all(), label=_("Family"), required=False, empty_label="–"
    )
    unit = forms.CharField(label=_("Unit"), max_length=20, required=False)
    decimals = forms.IntegerField(
        label=_("Decimal places"), min_value=0, max_value=MOST_DECIMALS, required=False
    )
    price = NumberField(label=_("Price"), min_value=0, max_value=PRICE_CEILING - 1, required=False)

    def __init__(self, data: Any, portfolio: Portfolio, **options: Any) -> None:
        super().__init__(data, **options)
        self.portfolio = portfolio
        self.dimensions = [one for one in portfolio.dimensions if one.model is not Product]
        for one in self.dimensions:
            members = one.model.objects.filter(pk__in=portfolio.series.values(one.name))
            self.fields[f"{one.name}s"] = forms.ModelMultipleChoiceField(
                members,
                label=one.plural,
                required=False,
                widget=forms.SelectMultiple(attrs={"size": 12})
                if members.count() > _MOST_TICKED
                else forms.CheckboxSelectMultiple(attrs={"class": "ticks"}),
                help_text=_(
                    "With none chosen: those of the product that it replaces, or else all."
                ),
            )

    @property
    def place_fields(self) -> list[forms.BoundField]:
        return [self[f"{one.name}s"] for one in self.dimensions]

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if typed.get("replaces") and not typed.get("launched_on"):
            self.add_error("launched_on", gettext("Say when it takes over."))
        return typed

    @property
    def product(self) -> Product:
        typed, like = self.cleaned_data, self.cleaned_data["replaces"] or Product()
        price = like.price if typed["price"] is None else Decimal(f"{typed['price']:.4f}")
        return Product.objects.filter(code=typed["code"]).first() or Product(
            code=typed["code"],
            name=typed["name"],
            launched_on=typed["launched_on"],
            family=typed["family"] or like.family,
            unit=typed["unit"] or like.unit,
            decimals=like.decimals if typed["decimals"] is None else typed["decimals"],
            price=price,
        )

    @property
    def places(self) -> list[Scope]:
        """Only pairs of site and customer that trade already, unless both are chosen."""
        chosen = {
            one.name: [member.pk for member in self.cleaned_data[f"{one.name}s"]]
            for one in self.dimensions
        }
        series = self.portfolio.series.filter(
            **{f"{name}__in": ids for name, ids in chosen.items() if ids}
        )
        if replaced := self.cleaned_data["replaces"]:
            series = series.filter(product=replaced)
        known = series.order_by(*chosen).values_list(*chosen).distinct()
        places = combinations(*chosen.values()) if all(chosen.values()) else known
        return [Scope(**dict(zip(chosen, place, strict=True))) for place in places]
