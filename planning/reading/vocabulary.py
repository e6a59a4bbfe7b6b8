"""The words that people put in headers and on total rows, in English, Portuguese and Spanish."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from planning.reading.options import DIMENSIONS

# For each field, groups of headers from the most to the least telling.
_HEADERS = {
    "product": (
        "product, sku, stock code, product code, product id, product number, product no, item code,"
        "item id, item number, item no, item nbr, sku code, sku id, part number, part no,"
        "material number, material code, article number, article code, unique id, codigo produto,"
        "cod produto, id produto, codigo item, cod item, codigo producto, cod producto,"
        "id producto, codigo articulo, cod articulo, produto, producto",
        "products, produtos, productos, item, items, article, articulo, artigo, material, part,"
        "mercadoria, artikel, produkt, produit",
        "code, codigo, cod, ean, gtin, upc, referencia, series, serie, ingredient",
        "product name, item name, nome produto, nombre producto, make, model, modelo",
        "description, descricao, descripcion, brand, marca, name, nome, nombre",
    ),
    "site": (
        "site, site code, site id, store id, store code, store nbr, store number, store no,"
        "location id, location code, codigo loja, cod loja, codigo filial, cod filial",
        "sites, location, store, shop, branch, warehouse, depot, plant, outlet, local, loja,"
        "filial, deposito, armazem, localidade, tienda, sucursal, almacen, bodega, ubicacion,"
        "sitio, localidad, planta, standort, filiale, magasin, site name, store name",
        "state, province, unidade federacao, uf, estado, provincia",
        "city, cidade, municipio, ciudad",
        "region, regiao, territory, market, mercado, zona",
        "country, pais",
    ),
    "customer": (
        "customer, customer code, customer id, customer no, customer number, client, client code,"
        "client id, cliente, codigo cliente, cod cliente, id cliente, sold to, kunde",
        "customers, clientes, customer name, client name, nome cliente, nombre cliente,"
        "razao social, ship to, bill to, buyer",
    ),
    "period": (
        "period, date, periodo, data, fecha, ds, datum, year month, ano mes, mes ano, month year,"
        "competencia, period start",
        "invoice date, sale date, sales date, data venda, fecha venta, data emissao, fecha factura,"
        "year week, week start, week starting, week ending, week commencing, timestamp, datetime",
        "order date, data pedido, fecha pedido, ship date, delivery date, dt, time",
    ),
    "year": ("year, years, yr, ano, anos, anio, jahr, annee",),
    "quarter": ("quarter, qtr, trimestre, trim",),
    "month": ("month, months, mes, meses, monat, mois, month number, month name",),
    "week": ("week, weeks, wk, iso week, week number, week no, semana, semanas, woche",),
    "day": ("day, dia, day month",),
    "quantity": (
        "quantity, qty, quantidade, qtd, qtde, quant, cantidad, cant, menge, quantite, units sold,"
        "quantity sold, qty sold, sales quantity, sales qty, unit sales, sales units,"
        "quantidade vendida, qtd vendida, cantidad vendida, unidades vendidas",
        "units, unidades, volume, volumen, demand, demanda, sales volume",
        "sales, vendas, venda, ventas, venta, sold, actual, actuals, realizado, consumo,"
        "consumption, shipments, y, absatz",
        "value, valor, amount, revenue, turnover, receita, faturamento, importe, ingresos",
    ),
    "baseline": (
        "baseline, linha base, linea base, base, statistical forecast, previsao base,"
        "previsao estatistica, pronostico base, pronostico estadistico",
    ),
    "forecast": (
        "forecast, previsao, pronostico, prevision, adjusted forecast, final forecast,"
        "previsao ajustada, previsao final, pronostico ajustado, pronostico final",
    ),
    "actual": ("actual, actuals, real, realizado", "sales, vendas, ventas"),
    "expert": ("expert, especialista, experto, forecaster",),
    "target": ("target, meta, objetivo, goal, budget, orcamento, presupuesto",),
    "consensus": ("consensus, consenso",),
    "plan": ("plan, plano",),
    "pessimistic": ("pessimistic, pessimista, pesimista",),
    "optimistic": ("optimistic, otimista, optimista",),
    "justification": ("justification, justificativa, justificacion, reason, motivo",),
    "factor": ("factor, fator",),
    "family": ("family, familia", "category, categoria, group, grupo"),
    "region": ("region, regiao",),
    "channel": ("channel, canal, sales channel, canal venda, canal vendas, canal venta",),
    "currency": ("currency, currency code, curr, ccy, moeda, moneda",),
    "unit": ("unit, unidade, unidad, uom, unit measure, unidade medida, unidad medida",),
    "price": ("price, unit price, preco, preco unitario, precio, precio unitario",),
    "cost": ("cost, unit cost, custo, custo unitario, costo, coste",),
    "name": ("name, nome, nombre", "description, descricao, descripcion"),
    "remark": (
        "remark, remarks, note, notes, comment, comments, obs, observacao, observacoes, nota,"
        "notas, observaciones, comentario, comentarios, status,"
        "weekday, dia semana, invoice, invoice no, invoice number, nota fiscal, factura,"
        "order, order id, order number, pedido",
    ),
    "driver": ("driver, variable, variavel, indicador",),
}
_FILLERS = frozenset(["of", "de", "do", "da", "del", "the"])
# A header with one of these is about a product or a sale, but is not the thing itself.
_ATTRIBUTES = frozenset(
    re.findall(
        r"\w+",
        """price preco precio cost custo costo coste family familia category categoria group grupo
        type tipo class classe line linha linea tax discount desconto margin margem stock estoque
        forecast previsao pronostico target meta budget plan rep person manager per por size weight
        peso returned percent last previous anterior""",
    )
)
# Not headers of their own, because "Cases" and "Pallets" can also be products.
_MEASURES = frozenset(
    re.findall(
        r"\w+",
        """quantity qty quantidade qtd qtde cantidad cant units unidades unid uds volume volumen
        pcs pieces pecas piezas cases boxes cartons pallets caixas cajas kg kilos tons tonnes
        toneladas liters litres litros""",
    )
)
_OF_SALES = frozenset(
    re.findall(
        r"\w+",
        """sold sales shipped invoiced billed delivered ordered net total in em en vendida vendidas
        vendido vendidos faturada faturadas faturado facturada facturadas entregue entregada
        pedida""",
    )
)
# By a header's group under "quantity" above.
_SOUND_OF_RANK: dict[int, Literal["money", "sales"]] = {2: "sales", 3: "money"}
_TOTAL = r"(grand |gran |sub ?)?(total|totals|totais|totales)( geral| general)?"
_EXACT_TOTAL = re.compile(f"{_TOTAL}|sum|soma|suma|average|promedio")
_LIKE_TOTAL = re.compile(
    rf"({_TOTAL}|sum of|all|todos|todas) .*|.* ({_TOTAL})|overall|todos|todas|media"
)

PERIOD_PARTS = ("year", "quarter", "month", "week", "day")
LOOSE = 10
"""The rank of a header that only contains a known word."""


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=.)[(\[].*[)\]]", "", header))
    return tuple(word for word in fold(spaced).split() if word not in _FILLERS)


_RANKS = {
    field: {
        "".join(_words(header)): rank
        for rank, group in enumerate(groups)
        for header in group.split(",")
    }
    for field, groups in _HEADERS.items()
}


def rank(header: str, field: str, synonyms: Sequence[str] = ()) -> int | None:
    """How surely a header names a field: lower is surer, and `None` is not at all."""
    words = _words(header)
    compact = "".join(words)
    if fold(header) == fold(field):
        return -2
    if compact and compact in ("".join(_words(synonym)) for synonym in synonyms):
        return -1
    known = _RANKS.get(field, {})
    if compact in known:
        return known[compact]
    if field not in (*DIMENSIONS, "period", "quantity") or _ATTRIBUTES.intersection(words):
        return None
    ranks = [known[word] for word in words if word in known and len(word) > 2]
    return LOOSE + min(ranks) if ranks and len(words) <= 4 else None


def counts_goods(header: str) -> bool:
    """True for "Qty shipped" and "Litres", but not for "Pack qty" or "Qty available"."""
    words = set(_words(header))
    return bool(words & _MEASURES) and words <= _MEASURES | _OF_SALES


def sounds_like(header: str) -> Literal["money", "sales"] | None:
    """A column of amounts is in money, and one of sales may be."""
    found = rank(header, "quantity")
    if found is None or found < 0 or counts_goods(header):
        return None
    return _SOUND_OF_RANK.get(found % LOOSE)


def meaning(header: str) -> str | None:
    """The field that a header is a usual name for."""
    compact = "".join(_words(header))
    return next((field for field, known in _RANKS.items() if compact in known), None)


def period_part(header: str) -> str | None:
    """Which part of a date a header names, as in "Month" or "Fiscal year"."""
    if meaning(header) in PERIOD_PARTS:
        return meaning(header)
    parts = {meaning(word) for word in _words(header)}.intersection(PERIOD_PARTS)
    if len(parts) > 1:  # "Year week"
        parts.discard("year")
    return parts.pop() if len(parts) == 1 else None


def is_total(label: str) -> bool:
    return bool(_EXACT_TOTAL.fullmatch(fold(label)))


_HINT_OF_TOTAL = re.compile(r"tota|sum|soma|all|tod[oa]s|average|m[eé]di", re.IGNORECASE)


def may_be_total(label: str) -> bool:
    """True for "Total North", but also for "Total Care toothpaste"."""
    if not _HINT_OF_TOTAL.search(label):
        return False
    return is_total(label) or bool(_LIKE_TOTAL.fullmatch(fold(label)))
