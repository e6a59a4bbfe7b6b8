"""A distributor's export: ANP's published volumes, with simulated customers and prices."""

import pandas as pd

from tests.support.shared import shared_file

MONTHS = "JAN FEV MAR ABR MAI JUN JUL AGO SET OUT NOV DEZ".split()  # noqa: SIM905
REGIONS = {
    "PARANÁ": "South",
    "SANTA CATARINA": "South",
    "MINAS GERAIS": "Southeast",
    "SÃO PAULO": "Southeast",
}
# Code, description, family and the price of a cubic metre in 2021.
PRODUCTS = {
    "ETANOL HIDRATADO": ("0110", "Ethanol", "Light fuels", 3400),
    "GASOLINA C": ("0120", "Petrol", "Light fuels", 5100),
    "ÓLEO DIESEL": ("0210", "Diesel", "Heavy fuels", 4900),
}
# Each published segment is a channel, shared among simulated customers.
CUSTOMERS = {
    "POSTO REVENDEDOR": ("Stations", {"Branded stations": 0.6, "Independent stations": 0.4}),
    "CONSUMIDOR FINAL": ("Direct", {"Fleets": 0.7, "Mines": 0.3}),
}


def fuel_export():
    published = pd.read_csv(shared_file("data/anp-fuel-sales.csv"), sep=";", decimal=",")
    rows = []
    for year, month, state, product, segment, volume in published.itertuples(index=False):
        if year >= 2021 and state in REGIONS and segment in CUSTOMERS and volume > 0:
            code, description, family, price = PRODUCTS[product]
            channel, shares = CUSTOMERS[segment]
            price = round(price * 1.04 ** (year - 2021), 2)
            rows += [
                {
                    "Month": f"{year}-{MONTHS.index(month) + 1:02}",
                    "SKU": code,
                    "Description": description,
                    "Family": family,
                    "Depot": state.title(),
                    "Region": REGIONS[state],
                    "Customer": customer,
                    "Channel": channel,
                    "Quantity": round(volume * share),
                    "Unit price": price,
                    "Revenue (BRL)": round(round(volume * share) * price, 2),
                }
                for customer, share in shares.items()
            ]
    return pd.DataFrame(rows).sort_values(["Month", "SKU", "Depot", "Customer"])
