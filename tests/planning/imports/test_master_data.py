from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from planning.audit.models import AuditEntry
from planning.catalogue.models import Family, Product, Site
from planning.masterdata.records import PRODUCTS
from planning.masterdata.revisions import reverse as reverse_revision
from planning.text import Refusal
from tests.support.imports import Wizard, import_file, sales_of, table

FILE = table(
    "Código;Nome;Família;Unidade;Preço",
    "cola;Cola 2L;Food > Drinks > Soft;L;1,25",
    "004;=Tea;Food > Drinks;;",
    "4;;;kg;10",
)


@pytest.fixture
def wizard(admin, client_of, run_jobs):
    return Wizard(client_of(admin), run_jobs)


def load(actor, *lines, kind="products", **choices):
    return import_file(actor=actor, kind=kind, content=table(*lines), file_name="m.csv", **choices)


def test_a_file_adds_and_changes_products_with_their_families(wizard, portfolio):
    wizard.upload(FILE, kind="products")
    assert "cola: family Drinks → Soft" in wizard.confirm()
    wizard.apply()
    cola = Product.objects.get(code="cola")
    assert (cola.name, cola.unit, cola.price) == ("Cola 2L", "L", Decimal("1.25"))
    assert cola.family.parent.parent.name == "Food"
    assert Product.objects.filter(code__in=["004", "4"]).count() == 2
    assert AuditEntry.objects.get(action="product.change").details["unit"] == ["", "L"]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_imports_back_unchanged(wizard, portfolio, admin, form):
    wizard.finish(FILE, kind="products")
    load(admin, "product,discontinued_on,successor", "juice,2026-01-02,004")
    exported = wizard.client.get(reverse("imports:template"), {"kind": "products", "export": form})
    again = import_file(
        actor=admin,
        kind="products",
        content=exported.content,
        file_name="p",
        switches=["clear_blanks"],
    )
    assert again.state == "unchanged"


def test_undo_restores_all_but_what_was_edited_since(wizard, portfolio):
    before, parents = PRODUCTS.records(), PRODUCTS.groups()
    wizard.finish(FILE, kind="products")
    Product.objects.filter(code="cola").update(name="Edited")
    wizard.post("undo")
    before["cola"]["name"] = "Edited"
    assert (PRODUCTS.records(), PRODUCTS.groups()) == (before, parents)


def test_a_new_successor_gets_series_and_loses_them_on_undo(wizard, portfolio):
    before = sales_of(portfolio)
    wizard.finish(
        table("product,discontinued_on,successor", "cola,2025-12-31,zero", "zero,,"),
        kind="products",
    )
    assert sales_of(portfolio, cleaned=True)["zero", "harbour"] == before["cola", "harbour"]
    wizard.post("undo")
    assert sales_of(portfolio) == before
    assert not Product.objects.filter(code="zero").exists()


def test_an_empty_cell_clears_only_by_choice(admin, portfolio):
    lines = "site,name,region", "harbour,The harbour,", "mall,,Brazil > South"
    load(admin, *lines, kind="sites")
    assert Site.objects.get(code="harbour").region.name == "North"
    assert Site.objects.get(code="mall").region.parent.name == "Brazil"
    load(admin, *lines, kind="sites", switches=["clear_blanks"])
    assert Site.objects.get(code="harbour").region is None


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (["product,price", "a,1", "b,-2"], "Row 3, column “price”: A price cannot be negative"),
        (["product,price", "a,1", "a,2"], "Row 3, column “product”: An earlier row"),
        (["product,decimals", "a,1.5"], "Decimal places go from"),
        (["product,family", "a,A > B", "b,B > A"], "inside itself"),
        (["product,discontinued_on,successor", "a,2025-01-31,z"], "row 2: No product has"),
    ],
)
def test_bad_master_data_is_refused_whole(admin, lines, reason):
    with pytest.raises(Refusal, match=reason):
        load(admin, *lines)
    assert not Product.objects.exists()
    assert not Family.objects.exists()


def families():
    groups = PRODUCTS.groups()
    return {code: groups.path_text(one["family"]) for code, one in PRODUCTS.records().items()}


def test_the_same_name_may_occur_under_two_parents(admin):
    load(admin, "product,family", "a,Drinks > Other")
    load(admin, "product,family", "b,Food > Other", "c,Toys > Other")
    assert families() == {"a": "Drinks > Other", "b": "Food > Other", "c": "Toys > Other"}
    assert str(Product.objects.get(code="a").family) == "Other (Drinks)"
    with pytest.raises(Refusal, match="row 2: Several groups are called Other"):
        load(admin, "product,family", "d,Other")


def test_a_group_moves_with_its_members_when_one_of_them_names_a_new_parent(admin):
    load(admin, "product,family", "a,Drinks > Juice", "b,Drinks > Juice")
    load(admin, "product,family", "a,Fresh > Juice")
    assert families() == {"a": "Fresh > Juice", "b": "Fresh > Juice"}


def test_an_import_that_kept_its_groups_by_name_can_be_undone(admin):
    load(admin, "product,family", "a,Drinks > Juice", "b,Fresh", "c,Food > Juice")
    kept = {"new_codes": [], "new_groups": [], "new_series": []}
    changes = {"b": {"family": ["Drinks", "Fresh"]}}
    reverse_revision(
        admin, PRODUCTS, {**kept, "changes": changes, "moves": {"Fresh": ["Food", None]}}
    )
    assert families()["b"] == "Drinks"
    assert Family.objects.get(name="Fresh").parent.name == "Food"


def test_master_data_is_the_admins(planner):
    with pytest.raises(PermissionDenied):
        load(planner, "product,price", "a,1")
