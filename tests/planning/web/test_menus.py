import re

from django.urls import reverse


def links(page, label):
    """The links of a menu, with a star on the one that is open."""
    menu = re.search(rf'<nav[^>]*aria-label="{label}">(.*?)</nav>', page.text, re.DOTALL)
    found = re.findall(r"<a ([^>]*)>([^<]*)", menu[1]) if menu else []
    return [text.strip() + "*" * ("aria-current" in attributes) for attributes, text in found]


def test_only_the_open_tab_lists_its_pages(client_of, planner, portfolio):
    page = client_of(planner).get(reverse("cleaning:corrections", args=[portfolio.pk]))

    assert "Sales*" in links(page, "Portfolio")
    assert len(links(page, "Portfolio")) <= 6
    assert {"Imports", "Outliers", "Corrections*"} <= set(links(page, "Sales"))
    assert links(page, "Baseline") == []


def test_a_tab_leads_to_the_first_page_that_the_role_may_open(client_of, approver, portfolio):
    client = client_of(approver)
    page = client.get(portfolio.get_absolute_url())
    tabs = re.search(r'<nav class="tabs".*?</nav>', page.text, re.DOTALL)[0]

    answers = [client.get(path, follow=True) for path in re.findall(r'href="([^"]+)"', tabs)]

    assert len(answers) >= 3
    assert {answer.status_code for answer in answers} == {200}
