from planning.catalogue.models import Site
from planning.search import plain

NAMES = ["SÃO PAULO", "São Luís", "Saodade", "Óleo (1+1) [a]", "Москва"]
SEARCHES = {
    "sao": NAMES[:3],
    "SÃO P": NAMES[:1],
    "luis": NAMES[1:2],
    "oleo (1+1) [": NAMES[3:4],
    "москва": NAMES[4:],
    ".*": [],
    "\\": [],
}


def test_a_search_ignores_case_and_accents_and_takes_signs_literally(db):
    Site.objects.bulk_create(Site(code=name) for name in NAMES)
    for word, expected in SEARCHES.items():
        found = Site.objects.filter(code__mentions=word).order_by("pk")
        assert [site.code for site in found] == expected, word
        assert [name for name in NAMES if plain(word) in plain(name)] == expected, word


def test_the_admin_and_the_api_search_that_way(admin, client_of):
    Site.objects.create(code="SÃO PAULO")
    client = client_of(admin)
    assert "SÃO PAULO" in client.get("/admin/planning/site/?q=sao").text
    assert client.get("/api/v1/sites/?search=sao").json()["count"] == 1
