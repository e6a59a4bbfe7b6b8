"""One date or period as people write it."""

from __future__ import annotations

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from planning.periods import Grain
from planning.reading.vocabulary import fold

FIRST_YEAR, LAST_YEAR = 1900, 2100

_MONTH_NAMES = (
    "january janeiro enero januar janvier",
    "february fevereiro febrero februar fevrier",
    "march marco marzo marz mars mrz",
    "april abril avril",
    "may maio mayo",
    "june junho junio juni juin",
    "july julho julio juli juillet",
    "august agosto aout",
    "september setembro septiembre setiembre septembre",
    "october outubro octubre oktober octobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre dezember decembre",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"
}
_MARKERS = {
    **dict.fromkeys(["w", "wk", "week", "cw", "kw", "sem", "semana"], "W"),
    **dict.fromkeys(["q", "qtr", "quarter", "t", "tri", "trim", "trimestre"], "Q"),
    **dict.fromkeys(["m", "month", "mes"], "m"),
    **dict.fromkeys(["p", "per", "period", "periodo"], "m"),
}
_FILLER = re.compile(
    r"de|del|of|st|nd|rd|th|o|er|(mon|tues?|wed|wednes|thu|thurs|fri|sat|satur|sun)(day)?"
    r"|seg(unda)?|ter(ca)?|qua(rta)?|qui(nta)?|sex(ta)?|sab(ado)?|dom(ingo)?|feira"
    r"|lun(es)?|martes|mie(rcoles)?|jue(ves)?|vie(rnes)?"
)
_TIME = re.compile(
    r"(?:,? +|T)\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:Z|UTC|GMT)? ?"
    r"(?:[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?")
_DECIMAL = re.compile(r"[-+(].*|\d+[.,]\d|\d{1,3}[.,]\d{2,3}|.*[$€£%].*")
_FISCAL = re.compile(r"(?<![a-z])(fy|p)[ '-]?\d", re.IGNORECASE)
_FISCAL_YEAR = re.compile(r"fy[ '-]?(\d{4}|\d\d)(?!\d)", re.IGNORECASE)
_TWO_YEARS = re.compile(
    r"(?<![\d/.-])(fy ?)?(\d{4}|\d\d)[/-](\d{4}|\d\d)(?![\d/.-])", re.IGNORECASE
)
_EXCEL_EPOCH = date(1899, 12, 30)
# Y is a year, n a number of one or two digits, M a month's name; W, Q and m are markers.
# Each shape names its numbers in order: year, unit (month, week or quarter) and day.
_SHAPES = {
    shape: (grain, order)
    for grain, shapes in {
        Grain.YEAR: "Y:y",
        Grain.QUARTER: "YQn:yu QnY:uy nQY:uy YnQ:yu nQn:uy Qnn:uy Qn:u nQ:u",
        Grain.MONTH: "Yn:yu nY:uy Ymn:yu mnY:uy YM:yu MY:uy Mn:uy nM:yu nn:uy M:u mn:u",
        Grain.WEEK: "YWn:yu WnY:uy Wnn:uy nWn:yu Wn:u",
        Grain.DAY: "Ynn:yud nMY:duy MnY:udy YMn:yud nMn:duy Mnn:udy nnY:duy nnn:duy",
    }.items()
    for shape, order in (entry.split(":") for entry in shapes.split())
}


class Stamp(NamedTuple):
    """A written period. `year` is 0 if it names none. With `either_order`, `unit` and `day` are
    read day first and may be the other way round."""

    grain: Grain
    year: int
    unit: int
    day: int
    either_order: bool = False
    short_year: bool = False
    named: bool = False  # The month is written in letters.
    fiscal: bool = False  # Written with "FY" or "P".

    @property
    def is_numbered_month(self) -> bool:
        """Such as "03 Mar", which is March 2003 only if nothing else gives a year."""
        return self.grain is Grain.MONTH and self.short_year and self.year % 100 == self.unit

    def start(self, month_first: bool = False) -> date | None:
        swapped = month_first and self.either_order
        unit, day = (self.day, self.unit) if swapped else (self.unit, self.day)
        try:
            if self.grain is Grain.WEEK:
                return date.fromisocalendar(self.year, unit, 1)
            return date(self.year, unit * 3 - 2 if self.grain is Grain.QUARTER else unit, day)
        except ValueError:
            return None


def full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def without_time(text: str) -> str:
    return _TIME.sub("", text)


@lru_cache(maxsize=32_768)
def stamp_of(text: str, part: str | None = None) -> Stamp | None:
    """`part` is what the column's header calls it: under "Week", 202510 is not October."""
    if len(text) > 60:
        return None
    text = without_time(text)
    if serial := _SERIAL.fullmatch(text):
        day = _EXCEL_EPOCH + timedelta(days=int(serial[1]))
        return Stamp(Grain.DAY, day.year, day.month, day.day)
    text = re.sub(r"^(\d{4}|\d{6}|\d{8})[.,]0+$", r"\1", text)
    if _DECIMAL.fullmatch(text):
        return None
    text = _TWO_YEARS.sub(_first_of_two_years, text)
    fiscal = bool(_FISCAL.search(text))
    if fiscal:
        text = _FISCAL_YEAR.sub(lambda year: f" {full_year(int(year[1]))} ", text)
    # SAP writes the third period of 2024 as 003.2024, or 2024003.
    text = re.sub(r"^(20\d\d)[./]?(0[01]\d)$", r"\2.\1", text)
    text, sap = re.subn(r"^0(\d\d)[./](\d{4})$", r"\2 m\1", text)
    shape, numbers = _tokens(_spaced(text))
    if part in ("week", "quarter") and shape in ("Yn", "nY"):
        shape = shape.replace("n", "Wn" if part == "week" else "Qn")
    # On its own, "P01" is a product's code more often than a period.
    if shape not in _SHAPES or (fiscal and shape == "mn" and part is None):
        return None
    grain, order = _SHAPES[shape]
    named = dict(zip(order, numbers, strict=True))
    if len(named.get("y", "00")) == 1 or (
        shape == "nn" and len(named["u"]) == 1 and "/" not in text
    ):
        return None
    year = full_year(int(named["y"])) if "y" in named else 0
    unit, day_number = int(named.get("u", 1)), int(named.get("d", 1))
    either_order = shape in ("nnY", "nnn")
    short_year, fiscal = len(named.get("y", "")) == 2, fiscal or bool(sap)
    stamp = Stamp(grain, year, unit, day_number, either_order, short_year, "M" in shape, fiscal)
    trial = stamp._replace(year=year or 2020)
    # Other calendars have weeks 0 and 54, and a thirteenth period.
    beyond = unit <= 54 if "W" in shape else unit == 13 and "m" in shape
    possible = beyond or trial.start() or trial.start(True)
    return stamp if possible and FIRST_YEAR <= trial.year <= LAST_YEAR else None


def _first_of_two_years(span: re.Match[str]) -> str:
    """The fiscal year 2026/27 is named for 2026. Without "FY", 2011/12 is a December."""
    marked, first, second = span.groups()
    follows = int(second) % 100 == (int(first) + 1) % 100
    is_plain = marked or (len(first) == 4 and int(second) > 12)
    return f"FY{first}" if follows and is_plain else span[0]


def _spaced(text: str) -> str:
    """202503, 20250301 and their reverses, cut into their parts."""
    if not (text.isascii() and text.isdigit() and len(text) in (6, 8)):
        return text
    if FIRST_YEAR <= int(text[:4]) <= LAST_YEAR and (len(text) == 6 or int(text[4:6]) <= 12):
        return f"{text[:4]} {text[4:6]} {text[6:]}"
    return f"{text[:2]} {text[2:-4]} {text[-4:]}"


def _tokens(text: str) -> tuple[str, list[str]]:
    shape, numbers = "", []
    for token in re.findall(r"[0-9]+|[^0-9 ]+", fold(text)):
        if token.isascii() and token.isdigit():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
            numbers.append(token)
        elif token in _MONTHS:
            shape += "M"
            numbers.append(str(_MONTHS[token]))
        elif not _FILLER.fullmatch(token):
            shape += _MARKERS.get(token, "?")
    return shape, numbers


def stamp_of_parts(parts: list[tuple[str, str | None]]) -> Stamp | None:
    """A period spread over several cells, each with the part that its header calls it."""
    year, unit, day, fiscal = 0, None, None, False
    for text, part in parts:
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
        if part == "year" and (span := re.fullmatch(r"(?i:fy)? ?(\d{4})[-/](\d\d)?\d\d", text)):
            year, fiscal = int(span[1]), True
            continue
        if re.fullmatch("0?[0-9]{1,2}", text):
            if part == "year":
                year = full_year(int(text))
                continue
            if part == "day" or (part is None and unit):
                day = int(text)
                continue
            text = {"week": "w", "quarter": "q"}.get(part or "", "m") + text[-2:]
        stamp = stamp_of(text, part or "month")
        if stamp is None:
            return None
        if stamp.grain is Grain.YEAR:
            year, fiscal = stamp.year, stamp.fiscal
        else:
            unit = stamp
    if unit is None:
        return Stamp(Grain.YEAR, year, 1, 1) if year and day is None else None
    if day is not None and unit.grain is Grain.MONTH:
        unit = unit._replace(grain=Grain.DAY, day=day)
    if year and unit.is_numbered_month:
        return unit._replace(year=year, short_year=False)
    return unit._replace(year=unit.year or year, fiscal=unit.fiscal or fiscal)


def unit_of(text: str, part: str) -> int | None:
    """The number of the month or week that a cell names."""
    stamp = stamp_of_parts([(text, part)])
    return stamp.unit if stamp else None
