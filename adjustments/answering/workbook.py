"""Quantities by spreadsheet: a row for each series and period, to fill in and upload."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from adjustments.answering.forms import has_numbers
from adjustments.estimates.answers import Answer, Kind, Subject
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import RefusedAnswers, save_estimates
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.text import Message, Refusal
from planning.web.spreadsheets import Sheet

# What can be written, or checked and saved, within a request.
MOST_ROWS = 25_000
_NUMBERS = ("pessimistic", "quantity", "optimistic")


class RefusedRows(Refusal):
    def __init__(self, name: str, causes: dict[int, Message]) -> None:
        self.causes = [
            Message("%(file)s, row %(row)s: %(cause)s", file=name, row=str(row), cause=cause)
            for row, cause in sorted(causes.items())
        ]
        super().__init__(self.causes[0], on="file")


def workbook_sheet(expert_round: ExpertRound, rows: Ints) -> Sheet:
    if len(rows) * len(expert_round.cycle.open_periods) > MOST_ROWS:
        raise Refusal(
            "A workbook holds %(most)s rows at most. Choose a family or region in the grid first.",
            most=MOST_ROWS,
        )
    header = [
        *expert_round.cycle_baseline.index.trees,
        "name",
        "period",
        "baseline",
        "quantity",
        "pessimistic",
    ]
    header += ["optimistic", "justification", "version"]
    return Sheet(
        "Estimates",
        header,
        _lines(expert_round, rows),
        widths={header.index("name"): 32, len(header) - 2: 60},
    )


def save_workbook(
    expert_round: ExpertRound,
    file: IO[bytes],
    name: str,
    *,
    justification: str = "",
    outside_reason: str = "",
    confirmed: bool = False,
    replaces: bool = False,
) -> int:
    """Save every row that differs from what is stored, or none; returns how many they are."""
    stored = {one.key: one for one in expert_round.estimates.filter(replaced_at=None)}
    answers: list[Answer] = []
    row_of: dict[Subject, int] = {}
    causes: dict[int, Message] = {}
    for line, subject in _subjects(expert_round, _read(expert_round, file, name), causes):
        answer = _answer(line, subject, stored.get(subject.key), justification)
        if answer and subject in row_of:
            causes[line["row"]] = Message("This is answered twice.")
        elif answer:
            row_of[subject] = line["row"]
            version = None if replaces else answer.version
            answers.append(replace(answer, outside_reason=outside_reason, version=version))
    if causes:
        raise RefusedRows(name, causes)
    try:
        actor = expert_round.panelist.expert
        return len(
            save_estimates(
                actor=actor, round=expert_round.round, answers=answers, confirmed=confirmed
            )
        )
    except RefusedAnswers as refusal:
        causes = {row_of[subject]: _cause(fault) for subject, fault in refusal.faults.items()}
        raise RefusedRows(name, causes) from None


def _lines(expert_round: ExpertRound, rows: Ints) -> Iterator[list[Any]]:
    cycle_baseline, index = expert_round.cycle_baseline, expert_round.cycle_baseline.index
    stored = {one.key: one for one in expert_round.estimates.filter(replaced_at=None)}
    starts = {
        period: expert_round.cycle.grain.start_of(period)
        for period in expert_round.cycle.open_periods
    }
    for row in rows:
        scope = index.scope_of(row)
        codes = index.codes(row).values()
        for period, start in starts.items():
            one = stored.get(Subject(None, scope, period).key)
            baseline = cycle_baseline.mean[row, period - cycle_baseline.periods.start]
            yield [
                *(
                    *codes,
                    index.label(scope),
                    start,
                    None if expert_round.is_blind else round(baseline, 4),
                ),
                *((one.value, one.low, one.high, one.justification) if one else [None] * 4),
                one.version if one else 0,
            ]


def _read(expert_round: ExpertRound, file: IO[bytes], name: str) -> list[dict[str, Any]]:
    # The reader brings pandas, which the other pages do not need.
    from planning.reading import PERIOD, PRODUCT, SITE, Field, ReadingOptions, read_table

    fields = [
        PRODUCT,
        SITE,
        Field("customer", "text", False),
        PERIOD,
        Field("quantity"),
        Field("justification", "text", False),
    ]
    fields += [
        Field(one, required=False) for one in ("pessimistic", "optimistic", "baseline", "version")
    ]
    options = ReadingOptions(grain=expert_round.cycle.grain, keep_totals=True)
    frame = read_table(file, fields, options, name=name).frame
    if len(frame) > MOST_ROWS:
        raise Refusal(
            "%(file)s has more than %(most)s rows. Split it.", on="file", file=name, most=MOST_ROWS
        )
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def _subjects(
    expert_round: ExpertRound, lines: list[dict[str, Any]], causes: dict[int, Message]
) -> Iterator[tuple[dict[str, Any], Subject]]:
    index = expert_round.cycle_baseline.index
    only = {
        name: next(iter(tree.ids_by_code)) if len(tree.ids_by_code) == 1 else ""
        for name, tree in index.trees.items()
    }
    for line in lines:
        codes = {name: line.get(name) or code for name, code in only.items()}
        ids = {name: index.trees[name].ids_by_code.get(code) for name, code in codes.items()}
        if all(ids.values()):
            yield line, Subject(None, Scope(**ids), line["period"])
        else:
            causes[line["row"]] = Message(
                "This portfolio has no “%(name)s”.", name=" · ".join(codes.values())
            )


def _answer(
    line: dict[str, Any], subject: Subject, stored: Estimate | None, justification: str
) -> Answer | None:
    low, value, high = numbers = [line.get(name) for name in _NUMBERS]
    version = None if line.get("version") is None else int(line["version"])
    if numbers == [None, None, None]:
        return (
            Answer(Kind.PASS, subject, version=version) if version and has_numbers(stored) else None
        )
    own = line.get("justification") or ""
    is_same = stored and all(map(_is_same, numbers, (stored.low, stored.value, stored.high)))
    if stored and is_same and own in ("", stored.justification):
        return None
    return Answer(
        Kind.DIRECT, subject, low, value, high, justification=own or justification, version=version
    )


def _is_same(typed: float | None, stored: float | None) -> bool:
    """A spreadsheet keeps fifteen digits."""
    return typed == stored if typed is None or stored is None else math.isclose(typed, stored)


def _cause(fault: Refusal) -> Message:
    if fault.field == "version":
        return Message(
            "You saved “%(stored)s” after the download, and the workbook has “%(typed)s”.",
            **fault.message.values,
        )
    column = {"low": "pessimistic", "value": "quantity", "high": "optimistic"}.get(
        fault.field or "", fault.field
    )
    if column in (*_NUMBERS, "justification", "period"):
        return Message("column “%(column)s”: %(cause)s", column=column, cause=fault.message)
    return fault.message
