from adjustments.feedback.selectors import report_of
from planning.catalogue.models import Family, Product
from planning.masterdata.services import regroup, save_member
from tests.support.feedback import scored_cycle
from tests.support.imports import import_file


def test_reports_and_classes_follow_master_data(planner, approver, admin, portfolio, run_jobs):
    scored_cycle(planner, approver, portfolio, run_jobs)
    regroup(actor=admin, members=Product.objects.all(), group=Family.objects.get(name="Drinks"))
    run_jobs()
    assert len(report_of(portfolio)["by"]["family"]) == 1

    units = b"product,unit\ncola,l\njuice,l\ncrisps,l"
    import_file(actor=admin, kind="products", content=units, file_name="units.csv")
    run_jobs()
    assert report_of(portfolio)["unit"] == "l"

    smallest = portfolio.series.first()
    assert smallest.abc != "A"
    smallest.product.unit = "kg"
    save_member(actor=admin, member=smallest.product)
    run_jobs()
    assert portfolio.series.first().abc == "A"
