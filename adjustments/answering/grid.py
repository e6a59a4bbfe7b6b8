"""Many series at once: a cell for each series and period, and one justification."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from adjustments.answering.forms import AnswersForm, has_numbers
from adjustments.answering.guidance import Hint
from adjustments.estimates.answers import Answer, Kind, Subject
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.portfolios.trees import Tree
from planning.search import plain
from planning.text import Refusal
from planning.web.dates import format_period
from planning.web.forms import NumberField
from planning.web.numbers import format_for_typing, format_number

_MOST_CELLS, _MOST_ROWS = 800, 50


def chosen_rows(expert_round: ExpertRound, query: Mapping[str, Any]) -> Ints:
    """The expert's series within a scope that match a search, in the order of their names."""
    index = expert_round.cycle_baseline.index
    chosen = expert_round.asked & index.mask(Scope.from_query(query))
    trees = [(tree, tree.leaf_ids) for tree in index.trees.values()]
    for word in plain(str(query.get("q", ""))).split()[:8]:
        chosen &= np.any([np.isin(ids, _leaves_with(word, tree)) for tree, ids in trees], axis=0)
    rows = np.flatnonzero(chosen)
    ranks = []
    for tree, ids in reversed(trees):
        distinct, positions = np.unique(ids[rows], return_inverse=True)
        names = np.array([plain(tree.leaf_names[pk]) for pk in distinct.tolist()], dtype=object)
        ranks.append(np.argsort(np.argsort(names))[positions])
    return rows[np.lexsort(ranks)]


def _leaves_with(word: str, tree: Tree) -> list[int]:
    names = tree.leaf_names.items()
    return [pk for pk, name in names if word in plain(f"{name} {tree.leaf_codes[pk]}")]


def rows_on_a_page(expert_round: ExpertRound) -> int:
    return int(np.clip(_MOST_CELLS // len(expert_round.cycle.open_periods), 1, _MOST_ROWS))


@dataclass(frozen=True)
class Cell:
    name: str
    period: str
    text: str
    saved: str
    # Both are empty while the baseline is hidden.
    baseline: str
    shown_baseline: str
    stands: bool
    is_refused: bool


class GridForm(AnswersForm):
    def __init__(self, data: Any, expert_round: ExpertRound, rows: Ints) -> None:
        super().__init__(data)
        self.expert_round, self.rows = expert_round, rows
        scopes = [expert_round.cycle_baseline.index.scope_of(row) for row in rows]
        self.subjects = {
            scope: [Subject(None, scope, period) for period in expert_round.cycle.open_periods]
            for scope in scopes
        }
        keys = [subject.key for subjects in self.subjects.values() for subject in subjects]
        self.stored = expert_round.current(keys)
        self.show_versions()
        for key in keys:
            self.fields[f"value_{key}"] = NumberField(required=False)
        self.fields["justification"].label = _("Justification for the ticked rows")
        self.ticked = set(data.getlist("rows")) if data else set()

    @property
    def lines(self) -> list[dict[str, Any]]:
        cycle_baseline, periods = (
            self.expert_round.cycle_baseline,
            self.expert_round.cycle.open_periods,
        )
        return [
            {
                "label": cycle_baseline.index.label(scope),
                "unit": cycle_baseline.index.units[row],
                "query": scope.query,
                "is_ticked": scope.query in self.ticked,
                "cells": list(
                    map(
                        self._cell,
                        subjects,
                        cycle_baseline.mean[row, cycle_baseline.columns(periods)],
                    )
                ),
            }
            for row, (scope, subjects) in zip(self.rows, self.subjects.items(), strict=True)
        ]

    @property
    def cell_errors(self) -> list[str]:
        return [
            f"{self.expert_round.label(Subject.from_key(name.removeprefix('value_')))}: {errors[0]}"
            for name, errors in self.errors.items()
            if name.startswith("value_")
        ]

    def answers(self, action: str) -> list[Answer]:
        """Of the ticked rows or, with none ticked, of every changed cell."""
        ticked = [
            one for scope, row in self.subjects.items() if scope.query in self.ticked for one in row
        ]
        if action == Kind.NO_CHANGE:
            if not ticked:
                raise Refusal("Tick the rows whose baseline should stand.")
            reason = self.cleaned_data["outside_reason"]
            return [
                Answer(Kind.NO_CHANGE, one, outside_reason=reason, version=self.seen_version(one))
                for one in ticked
            ]
        answers = self.changes(ticked or None)
        if not answers:
            raise Refusal("Nothing was changed. Type or paste quantities first.")
        return answers

    def changes(self, among: list[Subject] | None = None) -> list[Answer]:
        subjects = among or [subject for row in self.subjects.values() for subject in row]
        return [answer for subject in subjects if (answer := self._change(subject))]

    @property
    def hints(self) -> list[Hint]:
        self.is_valid()
        return self.hints_on(self.expert_round, self.changes()) if self.is_bound else []

    def mark_saved(self, saved: list[Estimate]) -> None:
        self.stored = {**self.stored, **{one.key: one for one in saved}}
        self.catch_up({one.key: one.version for one in saved})
        self.ticked = set()
        without_number = [f"value_{one.key}" for one in saved if one.value is None]
        self.cleaned_data |= dict.fromkeys(without_number)
        self.overwrite(dict.fromkeys(["justification", "confirmed", *without_number], ""))

    def _change(self, subject: Subject) -> Answer | None:
        typed, stored = self.cleaned_data, self.stored.get(subject.key)
        value = typed.get(f"value_{subject.key}")
        if value is None:
            return self.withdrawal(subject)
        if stored and has_numbers(stored) and self._saved(subject) == format_for_typing(value):
            return None
        # A range given on the question's own page is kept for as long as it holds the quantity.
        low, high = (stored.low, stored.high) if stored else (None, None)
        holds = low is not None and high is not None and low <= value <= high
        return Answer(
            Kind.DIRECT,
            subject,
            low if holds else None,
            value,
            high if holds else None,
            justification=typed.get("justification", ""),
            outside_reason=typed.get("outside_reason", ""),
            version=self.seen_version(subject),
        )

    def _saved(self, subject: Subject) -> str:
        stored = self.stored.get(subject.key)
        return "" if stored is None or stored.value is None else format_for_typing(stored.value)

    def _cell(self, subject: Subject, baseline: float) -> Cell:
        name, stored, is_blind = (
            f"value_{subject.key}",
            self.stored.get(subject.key),
            self.expert_round.is_blind,
        )
        return Cell(
            name,
            format_period(self.expert_round.cycle.grain, subject.period or 0),
            self.data.get(name, "") if self.is_bound else self._saved(subject),
            self._saved(subject),
            "" if is_blind else f"{baseline:.10g}",
            "" if is_blind else format_number(baseline),
            stands=stored is not None and stored.kind == Kind.NO_CHANGE,
            is_refused=name in self.errors,
        )


class WorkbookForm(forms.Form):
    file = forms.FileField(label=_("Filled-in workbook"))
    justification = forms.CharField(
        label=_("Justification for rows that have none"), widget=forms.Textarea, required=False
    )
    outside_reason = AnswersForm.base_fields["outside_reason"]
    confirmed = forms.BooleanField(label=_("I mean the changes beyond the limits"), required=False)
    replaces = forms.BooleanField(
        label=_("Replace answers that I have changed since the download"), required=False
    )
