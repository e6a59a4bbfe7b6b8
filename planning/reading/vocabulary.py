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
        "id producto, codigo articulo, cod articulo, produto, producto, item sku, product sku,"
        "variant sku, matnr, artikelnummer",
        "products, produtos, productos, item, items, article, articulo, artigo, material, part,"
        "mercadoria, artikel, produkt, produit",
        "code, codigo, cod, ean, gtin, upc, referencia, series, serie, ingredient",
        "product name, item name, nome produto, nombre producto, make, model, modelo",
        "description, descricao, descripcion, brand, marca, name, nome, nombre",
    ),
    "site": (
        "site, site code, site id, store id, store code, store nbr, store number, store no,"
        "location id, location code, codigo loja, cod loja, codigo filial, cod filial, werks",
        "sites, location, store, shop, branch, warehouse, depot, plant, outlet, local, loja,"
        "filial, deposito, armazem, localidade, tienda, sucursal, almacen, bodega, ubicacion,"
        "sitio, localidad, planta, standort, filiale, magasin, site name, store name, dc, cd,"
        "distribution centre, distribution center, centro, centro distribuicao, facility, factory,"
        "fabrica, sales office, ship from, estabelecimento, ponto venda, pdv",
        "state, province, unidade federacao, uf, estado, provincia",
        "city, cidade, municipio, ciudad",
        "region, regiao, territory, market, mercado, zona",
        "country, pais",
    ),
    "customer": (
        "customer, customer code, customer id, customer no, customer number, client, client code,"
        "client id, cliente, codigo cliente, cod cliente, id cliente, sold to, kunde, kunnr",
        "customers, clientes, customer name, client name, nome cliente, nombre cliente,"
        "razao social, ship to, bill to, buyer",
    ),
    "period": (
        "period, date, periodo, data, fecha, ds, datum, year month, ano mes, mes ano, month year,"
        "competencia, period start, poper",
        "invoice date, sale date, sales date, data venda, fecha venta, data emissao, fecha factura,"
        "year week, week start, week starting, week ending, week commencing, timestamp, datetime",
        "order date, data pedido, fecha pedido, ship date, delivery date, dt, time",
    ),
    "year": ("year, years, yr, ano, anos, anio, jahr, gjahr, annee, fy, exercicio, safra",),
    "quarter": ("quarter, qtr, trimestre, trim",),
    "month": ("month, months, mes, meses, monat, mois, month number, month name",),
    "week": ("week, weeks, wk, iso week, week number, week no, semana, semanas, woche",),
    "day": ("day, dia, day month",),
    "quantity": (
        "quantity, qty, quantidade, qtd, qtde, quant, cantidad, cant, menge, quantite, units sold,"
        "quantity sold, qty sold, sales quantity, sales qty, unit sales, sales units,"
        "quantidade vendida, qtd vendida, cantidad vendida, unidades vendidas,"
        "qte, anzahl, fkimg, kwmeng",
        "units, unidades, volume, volumen, demand, demanda, sales volume",
        "sales, vendas, venda, ventas, venta, sold, actual, actuals, real, realizado, consumo,"
        "consumption, shipments, y, absatz",
        "value, values, valor, amount",
    ),
    "revenue": (
        "revenue, net revenue, net sales, net amount, net value, sales amount, sales value,"
        "turnover, receita, receita liquida, faturamento, valor liquido, valor total, valor venda,"
        "importe, ingresos, umsatz",
        "gross revenue, gross sales, receita bruta, line total, line amount, total price, amount",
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
    "price": (
        "price, unit price, preco, preco unitario, precio, precio unitario,"
        "price each, sales price, selling price, list price, item price, valor unitario,"
        "preco venda",
    ),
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

Sort = Literal["return", "plan", "other", "money", "goods"]
Sense = Literal["goods", "count", "sales", "amount", "money", "identifier", "other"]


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_MONEY = _set(
    """price preco precio cost custo costo coste revenue turnover receita faturamento importe
    ingresos umsatz freight frete shipping tax imposto icms vat discount desconto margin margem
    profit lucro fee charge tip paid payment subtotal spend spent usd eur brl gbp dollars reais"""
)
_AMOUNTS = _set("amount amt valor vlr vl value total gross bruto liquido")
# A header with one of these is about a product or a sale, but is not the thing itself.
_ATTRIBUTES = (_MONEY - {"shipping", "paid", "payment"}) | _set(
    """family familia category categoria group grupo type tipo class classe line linha linea stock
    estoque forecast previsao pronostico target meta budget plan rep person manager per por size
    weight peso returned devolvida percent last previous anterior available hand pack case"""
)
_DOCUMENTS = _set(
    """invoice receipt ticket transaction txn order document doc bill voucher nota nf nfe pedido
    cupom recibo documento transacao lancamento factura folio"""
)
_IDENTIFIERS = _DOCUMENTS | _set(
    """id no nr nbr num number numero code codigo cod key ref reference line linha seq row index zip
    pos postcode cep phone cpf cnpj batch lote hour hora age idade rating"""
)
_CODES = _set("id code codigo cod key sku")
# Not headers of their own, because "Cases" and "Pallets" can also be products.
_MEASURES = _set(
    """quantity qty quantidade qtd qtde cantidad cant units unidades unid uds volume volumen pcs
    count items itens pieces pecas piezas cases boxes cartons pallets caixas cajas kg kilos tons
    tonnes toneladas liters litres litros"""
)
_OF_SALES = _set(
    """sold sales shipped invoiced billed delivered ordered net total in em en vendida vendidas
    vendido vendidos faturada faturadas faturado facturada facturadas entregue entregada pedida sum
    soma nr no number item order line lines product"""
)
# Columns that divide sales into parts, which add up.
_PARTS = _set(
    """product produto producto item sku customer cliente client channel canal
    segment segmento payment pagamento pago tender rep salesperson seller vendedor cashier employee
    size tamanho shade colour color cor variant brand marca family familia group grupo department
    departamento region regiao site store loja filial warehouse city cidade country pais uf promo
    promotion promocao shift turno hour hora time weekday gender supplier vendor fornecedor batch
    lote mode carrier memo comment comments notes obs"""
)
_KINDS = _set(
    """type tipo kind status situacao version versao scenario cenario measure movement belegart
    movimento operacao operation natureza cfop direction trans"""
)
_SALES = _set(
    """sale sales invoice invoices venda vendas venta ventas factura fatura facture rechnung
    actual actuals real realizado"""
)
# Also names of shops, payments and ranges.
_ALSO_NAMES = _set("credit credito cn target meta plan bud budget ly py stock value transfer")
_PLACES = _set(
    """north south east west central northeast northwest southeast southwest norte sul sur leste
    este oeste nordeste sudeste store loja tienda branch filial depot warehouse region regiao"""
)
_DESCRIPTIONS = _set("description desc descricao descripcion")
_NAMES = _DESCRIPTIONS | _set("name nome nombre razao")
_MEMBERS = {
    "product": _set("product produto producto item material sku article"),
    "site": _set("site store loja filial warehouse depot branch location plant"),
    "customer": _set("customer cliente client razao"),
}
_LEVELS = {
    "product": _set("family familia brand marca department departamento"),
    "site": _set(
        """region regiao regional area zone zona territory district state estado uf province city
        cidade country pais"""
    ),
    "customer": _set("channel canal"),
}
_GROUPINGS = _set("category categoria group grupo class classe line linha type tipo range")
_SORTS: dict[Sort, frozenset[str]] = {
    "return": _set(
        """return returns returned refund refunds refunded credit cn rma devolucao devolucoes
        devolvido devolvida estorno credito devolucion abono gutschrift retoure avoir"""
    ),
    "plan": _set(
        """budget bud forecast fcst plan planned target goal estimate orcamento orcado previsao
        previsto meta planejado presupuesto ly py"""
    ),
    "other": _set(
        """cancelled canceled cancellation void voided cancelado cancelada cancelamento anulado
        quote quotation cotacao draft stock inventory estoque purchase purchases compra compras
        entrada transfer transferencia adjustment adjmt ajuste scrap waste perda"""
    ),
    "money": (_MONEY - {"paid", "payment", "shipping"}) | {"amount", "value", "valor"},
    "goods": _MEASURES,
}
_KNOWN = _MONEY | _AMOUNTS | _ATTRIBUTES | _IDENTIFIERS | _MEASURES | _OF_SALES | _PARTS | _KINDS
_KNOWN |= {"date", "name", "each", "unit"}
_EITHER = re.compile(r"\w ?/ ?\w")  # Such as D/C, for debit or credit.
_SIGN = re.compile("[$€£¥₹]")
_TOTAL = r"(grand |gran |sub ?)?(total|totals|totais|totales)( geral| general)?"
_EXACT_TOTAL = re.compile(f"{_TOTAL}|sum|soma|suma|average|promedio")
_LIKE_TOTAL = re.compile(
    rf"({_TOTAL}|sum of|all|todos|todas) .*|.* ({_TOTAL})|overall|todos|todas|media"
    r"|(carried|brought) forward|a transportar"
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
    words = re.sub(r"\bline ?item", "item ", fold(spaced)).split()
    return tuple(part for word in words if word not in _FILLERS for part in _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    """QUANTITYORDERED is two words."""
    halves = ((word[:at], word[at:]) for at in range(3, min(len(word), 20) - 1))
    return next(
        (pair for pair in halves if _KNOWN.issuperset(pair) and word not in _KNOWN), (word,)
    )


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
    if compact in known and not _EITHER.fullmatch(header):
        return known[compact]
    if field not in (*DIMENSIONS, "period", "quantity") or _ATTRIBUTES.intersection(words):
        return None
    ranks = [known[word] for word in words if word in known and len(word) > 2]
    return LOOSE + min(ranks) if ranks and len(words) <= 4 else None


def sense(header: str) -> Sense | None:
    """What a header says of the numbers under it. "Sales" and an "amount" may be in money.

    "Qty shipped" and "Litres" count goods; "Qty (gross)" is a count of something, probably goods;
    "Pack qty" is something other than sales.
    """
    words, known = set(_words(header)), rank(header, "quantity")
    exact = known if known is not None and known < LOOSE else None
    if (exact is not None and exact < 2) or (words & _MEASURES and words <= _MEASURES | _OF_SALES):
        return "goods"
    if _MONEY & {*words, *fold(header).split()} or _SIGN.search(header):
        return "money"
    if exact is not None:
        return "sales" if exact == 2 else "amount"
    is_other = words & _ATTRIBUTES or sort_of(header) in ("plan", "return") or "%" in header
    if is_other or meaning(header) not in (None, "revenue"):
        return "identifier" if words <= _IDENTIFIERS else "other"
    if words & _CODES:
        return "identifier"
    if known is not None and known < LOOSE + 2:
        return "count"
    # "Number of orders" counts them, and "Order number" names one.
    if words & _IDENTIFIERS and not any(word.endswith("s") or word == "sold" for word in words):
        return "amount" if words & _AMOUNTS else "identifier"
    if words & _AMOUNTS:
        return "amount" if known is None or "amount" not in words else "money"
    return None if known is None else "sales"


def names_documents(header: str) -> bool:
    """True for "Invoice" and "Order no", but not for "Order type"."""
    words = set(_words(header))
    return bool(words & _DOCUMENTS) and words <= _IDENTIFIERS | {"fiscal", "sales", "n"}


def names_amounts(header: str) -> bool:
    """True for what a line comes to, but not for its price, discount or profit."""
    bare = ("sales", "vendas", "total", "value", "valor", "net")
    return meaning(header) == "revenue" or rank(header, "revenue") == 1 or fold(header) in bare


def names_parts(header: str) -> bool:
    """True for "Customer" and "Payment type", whose values are all sales."""
    named = meaning(header) in ("site", "customer", "channel", "currency")
    parts = _PARTS - _MEMBERS["product"] if names_kinds(header) else _PARTS
    is_part = named or names_documents(header) or not parts.isdisjoint(_words(header))
    return is_part and not _EITHER.fullmatch(header)


def names_codes(header: str) -> bool:
    return not (_IDENTIFIERS - _DOCUMENTS - {"line", "linha"} | {"sku"}).isdisjoint(_words(header))


def names_names(header: str) -> bool:
    return not _NAMES.isdisjoint(_words(header))


def dimension_of(header: str) -> str | None:
    """Whose name or unit a column holds. A bare "Description" is the product's."""
    words = set(_words(header))
    named = (one for one in DIMENSIONS if not words.isdisjoint(_MEMBERS[one]))
    is_products = meaning(header) == "unit" or (len(words) == 1 and words <= _DESCRIPTIONS)
    return next(named, "product" if is_products else None)


def tree_of(header: str) -> str | None:
    """The dimension whose tree a header such as "Subcategory" or "Customer group" is a level of."""
    words = {word.removeprefix("sub") for word in _words(header)}
    if own := next((one for one in DIMENSIONS if not words.isdisjoint(_LEVELS[one])), None):
        return own
    if words & _GROUPINGS:
        return dimension_of(header) or ("product" if words <= _GROUPINGS - _KINDS | {""} else None)
    return None


def is_subdivision(header: str) -> bool:
    return any(word.startswith("sub") for word in _words(header))


def names_kinds(header: str) -> bool:
    return not _KINDS.isdisjoint(_words(header)) or bool(_EITHER.fullmatch(header))


def is_known(text: str) -> bool:
    """Whether it is made of words that headers use, as "Net" and "Order" are."""
    return _KNOWN.issuperset(_words(text))


def names_place(text: str) -> bool:
    return not _PLACES.isdisjoint(_words(text))


def names_sales(text: str) -> bool:
    """True for a value such as "Invoice", "Cash sale" or "Actual"."""
    return not _SALES.isdisjoint(_words(text)) and sort_of(text) in (None, "goods")


def is_plainly_unlike(text: str) -> bool:
    """True for "Returns" and "Credit memo" under any header, but not for "Credit" or "Target"."""
    words = set(_words(text))
    known = _SORTS["return"] | _SORTS["plan"] | _DOCUMENTS | {"note", "memo"}
    return sort_of(text) in ("return", "plan") and words <= known and not words <= _ALSO_NAMES


def sort_of(text: str) -> Sort | None:
    """What a value such as "Credit note" or "Budget 2025" says of the rows that hold it."""
    words = _words(text)
    sorts = (sort for sort, known in _SORTS.items() if not known.isdisjoint(words))
    return next(sorts, "money" if _SIGN.search(text) else None) if len(words) <= 4 else None


def is_fiscal(header: str) -> bool:
    fiscal = _set("fiscal fisc fy financial exercicio accounting gjahr safra")
    return not fiscal.isdisjoint(_words(header))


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


_HINT_OF_TOTAL = re.compile(
    r"tota|sum|soma|all|tod[oa]s|average|m[eé]di|forward|transportar", re.IGNORECASE
)


def may_be_total(label: str) -> bool:
    """True for "Total North", but also for "Total Care toothpaste"."""
    if not _HINT_OF_TOTAL.search(label):
        return False
    return is_total(label) or bool(_LIKE_TOTAL.fullmatch(fold(label)))
