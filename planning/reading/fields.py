"""What a caller wants out of a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Field:
    name: str
    kind: Literal["number", "text", "period", "date"] = "number"
    required: bool = True
    synonyms: tuple[str, ...] = ()
    # Whether “10%” is read as 10. Where a quantity is wanted, it is refused.
    takes_percent: bool = False
    # Whether its cells may name a currency, of which a file has only one.
    is_money: bool = False

    def optional(self) -> Field:
        return replace(self, required=False)


PRODUCT = Field("product", "text")
SITE = Field("site", "text", required=False)
CUSTOMER = Field("customer", "text", required=False)
PERIOD = Field("period", "period")
QUANTITY = Field("quantity")
REVENUE = Field("revenue", required=False)
PRICE = Field("price", required=False)

GROUPS = {"product": "family", "site": "region", "customer": "channel"}
DETAILS = tuple(
    Field(name, "text", required=False)
    for name in (*(f"{dimension}_name" for dimension in GROUPS), *GROUPS.values(), "unit")
)
"""What a sales file can say of its members. Several columns for a group are levels of its tree."""

_DETAIL = {field.name: field for field in DETAILS}
SALES_FIELDS = (
    *(PRODUCT, _DETAIL["product_name"], _DETAIL["family"], _DETAIL["unit"]),
    *(SITE, _DETAIL["site_name"], _DETAIL["region"]),
    *(CUSTOMER, _DETAIL["customer_name"], _DETAIL["channel"]),
    *(PERIOD, QUANTITY, REVENUE, PRICE),
)
