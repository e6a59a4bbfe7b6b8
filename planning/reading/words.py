"""The words that people put in headers and cells, chiefly in English, Portuguese and Spanish."""

from typing import Literal

# For each field, groups of headers from the most to the least telling.
HEADERS = {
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
        "razao social, ship to, bill to, buyer, sold to party, ship to party, account,"
        "account name, dealer, distributor, retailer, distribuidor, revenda",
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
        "importe, ingresos, umsatz, vlr total, vl total, netwr",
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
        "preco venda, vlr unitario, vl unitario, vlr unit, vl unit, asp",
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
FILLERS = frozenset(["of", "de", "do", "da", "del", "the"])

Sort = Literal["return", "plan", "other", "money", "goods"]


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


MONEY = _set(
    """price preco precio cost custo costo coste revenue turnover receita faturamento importe
    ingresos umsatz freight frete shipping tax imposto icms vat discount desconto margin margem
    profit lucro fee charge tip paid payment subtotal spend spent usd eur brl gbp dollars reais
    asp"""
)
AMOUNTS = _set("amount amt valor vlr vl value total gross bruto liquido")
# A header with one of these is about a product or a sale, but is not the thing itself.
ATTRIBUTES = (MONEY - {"shipping", "paid", "payment"}) | _set(
    """family familia category categoria group grupo type tipo class classe line linha linea stock
    estoque forecast previsao pronostico target meta budget plan rep person manager per por size
    weight peso returned devolvida percent last previous anterior available hand pack case"""
)
DOCUMENTS = _set(
    """invoice receipt ticket transaction txn order document doc bill voucher nota nf nfe pedido
    cupom recibo documento transacao lancamento factura folio"""
)
IDENTIFIERS = DOCUMENTS | _set(
    """id no nr nbr num number numero code codigo cod key ref reference line linha seq row index zip
    pos postcode cep phone cpf cnpj batch lote hour hora age idade rating"""
)
CODES = _set("id code codigo cod key sku")
# Not headers of their own, because "Cases" and "Pallets" can also be products.
MEASURES = _set(
    """quantity qty quantidade qtd qtde cantidad cant units unidades unid uds volume volumen pcs
    count items itens pieces pecas piezas cases boxes cartons pallets caixas cajas kg kilos tons
    tonnes toneladas liters litres litros"""
)
OF_SALES = _set(
    """sold sales shipped invoiced billed delivered ordered net total in em en vendida vendidas
    vendido vendidos faturada faturadas faturado facturada facturadas entregue entregada pedida sum
    soma nr no number item order line lines product sku per por day week month dia semana mes"""
)
# Columns that divide sales into parts, which add up.
PARTS = _set(
    """product produto producto item sku customer cliente client channel canal
    segment segmento payment pagamento pago tender rep salesperson seller vendedor cashier employee
    size tamanho shade colour color cor variant brand marca family familia group grupo department
    departamento region regiao site store loja filial warehouse city cidade country pais uf promo
    promotion promocao shift turno hour hora time weekday gender supplier vendor fornecedor batch
    lote mode carrier memo comment comments notes obs"""
)
KINDS = _set(
    """type tipo kind status situacao version versao scenario cenario measure movement belegart
    movimento operacao operation natureza cfop direction trans"""
)
ENTRIES = DOCUMENTS | _set("billing entry line item product record row sale sales venda piece")
SALES = _set(
    """sale sales invoice invoices venda vendas venta ventas factura fatura facture rechnung
    actual actuals real realizado"""
)
# Also names of shops, payments and ranges.
ALSO_NAMES = _set("credit credito cn target meta plan bud budget ly py stock value transfer")
PLACES = _set(
    """north south east west central northeast northwest southeast southwest norte sul sur leste
    este oeste nordeste sudeste store loja tienda branch filial depot warehouse region regiao"""
)
DESCRIPTIONS = _set("description desc descricao descripcion")
NAMES = DESCRIPTIONS | _set("name nome nombre razao")
MEMBERS = {
    "product": _set("product produto producto item material sku article"),
    "site": _set("site store loja filial warehouse depot branch location plant"),
    "customer": _set("customer cliente client razao"),
}
LEVELS = {
    "product": _set("family familia brand marca department departamento"),
    "site": _set(
        """region regiao regional area zone zona territory district state estado uf province city
        cidade country pais"""
    ),
    "customer": _set("channel canal"),
}
GROUPINGS = _set("category categoria group grupo class classe line linha type tipo range")
SORTS: dict[Sort, frozenset[str]] = {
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
    "money": (MONEY - {"paid", "payment", "shipping"}) | {"amount", "value", "valor"},
    "goods": MEASURES,
}
KNOWN = MONEY | AMOUNTS | ATTRIBUTES | IDENTIFIERS | MEASURES | OF_SALES | PARTS | KINDS
KNOWN |= {"date", "name", "each", "unit"}
FISCAL = _set("fiscal fisc fy financial exercicio accounting gjahr safra")
