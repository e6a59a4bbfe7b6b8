"""The form of one question: a row of numbers for each subject, and one justification."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.answering.guidance import Hint, hints_on
from adjustments.answering.offers import offer_note, offers_for
from adjustments.estimates.answers import Answer, Kind, Subject
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.estimates.questions import Question
from adjustments.estimates.services import RefusedAnswers
from adjustments.estimates.wording import said
from planning.text import Conflict, Refusal
from planning.web.dates import format_day, format_period
from planning.web.edits import SeenField
from planning.web.forms import NumberField

NUMBERS = {"low": _("Pessimistic"), "value": _("Quantity"), "high": _("Optimistic")}


@dataclass(frozen=True)
class Row:
    subject: Subject
    label: str
    # None while the baseline is hidden.
    level: float | None
    fields: dict[str, forms.BoundField]
    stored: Estimate | None
    # The median of the round before, if the expert may know it.
    panel: str

    @property
    def ends(self) -> list[forms.BoundField]:
        return [self.fields["low"], self.fields["high"]]

    @property
    def saved(self) -> str:
        return said(self.stored) if self.stored else ""


class QuestionForm(forms.Form):
    """`seen` holds the version shown, by key."""

    seen = SeenField()
    justification = forms.CharField(label=_("Justification"), widget=forms.Textarea, required=False)
    outside_reason = forms.CharField(
        label=_("If you stay outside the middle half, why?"), widget=forms.Textarea, required=False
    )
    confirmed = forms.BooleanField(required=False)

    def __init__(
        self, data: Any, expert_round: ExpertRound, question: Question, *, is_second: bool
    ) -> None:
        super().__init__(data)
        self.expert_round, self.question, self.is_second = expert_round, question, is_second
        self.stored = expert_round.current([subject.key for subject in question.subjects])
        self.subjects = question.subjects
        if is_second:
            self.subjects = [one for one in self.subjects if has_numbers(self.stored.get(one.key))]
            self.fields["doubts"] = forms.CharField(
                label=_("Suppose your first answer is wrong. Why might that be?"),
                widget=forms.Textarea,
                required=False,
            )
        self.initial["seen"] = {key: one.version for key, one in self.stored.items()}
        offers = {} if self.stored else offers_for(expert_round, question)
        numeric = [one for one in offers.values() if has_numbers(one)]
        self.note = offer_note(expert_round, numeric[0]) if numeric else ""
        if dates := [one.given_at for one in self.stored.values() if one.is_unconfirmed]:
            self.note = gettext("Your answer of %(day)s stands.") % {"day": format_day(max(dates))}
        shown = self.stored or offers
        for subject in self.subjects:
            self._add_row(subject, shown.get(subject.key))
        if argued := [one for one in shown.values() if one.justification]:
            latest = max(argued, key=lambda one: one.pk)
            self.initial["justification"] = latest.justification
            self.initial["outside_reason"] = latest.outside_reason if self.stored else ""
        self.fields["justification"].widget.attrs["placeholder"] = gettext(
            "What do you know that sales history does not?"
        )

    @property
    def rows(self) -> list[Row]:
        return [self._row(subject) for subject in self.subjects]

    @property
    def has_ranges(self) -> bool:
        return any(row.fields[end].value() for row in self.rows for end in ("low", "high"))

    def answers(self, action: str) -> list[Answer]:
        if action in (Kind.NO_CHANGE, Kind.PASS):
            return [self._without_numbers(Kind(action), subject) for subject in self.subjects]
        typed = {subject: self.typed(subject) for subject in self.subjects}
        given = [answer for answer in typed.values() if answer]
        if self.is_second and given:
            return given
        withdrawn = [self._blank(subject) for subject, answer in typed.items() if not answer]
        if not given and (self.question.factor or self.is_second or not any(withdrawn)):
            raise Refusal("Type your numbers, or choose one of the other buttons.")
        answers = {
            one.subject: one for one in (*given, *withdrawn) if one and not self._is_kept(one)
        }
        # Saving the page confirms the carried answers that were left as they are.
        for subject in self.subjects:
            stored = self.stored.get(subject.key)
            if stored and stored.is_unconfirmed:
                answers.setdefault(subject, Answer.repeating(stored))
        return list(answers.values())

    def focus_first_error(self) -> None:
        """The box that confirms a large change takes the focus by itself."""
        numbers_first = sorted(self.errors, key=lambda name: name in self.base_fields)
        if name := next((one for one in numbers_first if one in self.fields), None):
            self.fields[name].widget.attrs["autofocus"] = True

    def hints(self, key: str | None) -> list[Hint]:
        """On what was typed for one subject or, with no key, for all."""
        if not self.is_bound:
            return []
        self.is_valid()
        typed = (self.typed(one) for one in self.subjects if not key or one.key == key)
        return self.hints_on(self.expert_round, [answer for answer in typed if answer])

    def typed(self, subject: Subject) -> Answer | None:
        typed = self.cleaned_data
        low, value, high = (typed.get(f"{name}_{subject.key}") for name in NUMBERS)
        if (low, value, high) == (None, None, None):
            return None
        return Answer(
            Kind.FACTOR if self.question.factor else Kind.DIRECT,
            subject,
            low,
            value,
            high,
            in_units=typed.get(f"in_units_{subject.key}", True) is True,
            justification=typed.get("justification", ""),
            outside_reason=typed.get("outside_reason", ""),
            version=self.seen_version(subject),
        )

    def seen_version(self, subject: Subject) -> int:
        version = self.cleaned_data.get("seen", {}).get(subject.key, 0)
        return version if isinstance(version, int) else 0

    def catch_up(self, versions: Mapping[str, int]) -> None:
        """Once a conflict has been shown, saving again is a choice made knowingly."""
        self.cleaned_data["seen"] = self.cleaned_data.get("seen", {}) | dict(versions)
        self.data = {**dict(self.data.items()), "seen": json.dumps(self.cleaned_data["seen"])}

    def show(self, refusal: Refusal, expert_round: ExpertRound) -> None:
        """Put each cause beside its field, keeping everything that was typed."""
        if not isinstance(refusal, RefusedAnswers):
            self.add_error(refusal.field if refusal.field in self.fields else None, str(refusal))
            return
        for subject, fault in refusal.faults.items():
            name = self.field_of(subject, fault.field or "")
            if name is None:
                self.add_error(None, f"{expert_round.label(subject)}: {fault}")
            elif name not in self.errors:
                self.add_error(name, str(fault))
            if isinstance(fault, Conflict) and subject.key in self.stored:
                self.catch_up({subject.key: self.stored[subject.key].version})

    def hints_on(self, expert_round: ExpertRound, answers: list[Answer]) -> list[Hint]:
        """A cause that already stands beside its field is not repeated."""
        hints = hints_on(expert_round, answers)
        return [hint for hint in hints if hint.topic == "limit"] if self.errors else hints

    def field_of(self, subject: Subject, name: str) -> str | None:
        return next((one for one in (f"{name}_{subject.key}", name) if one in self.fields), None)

    def withdrawal(self, subject: Subject) -> Answer | None:
        """Emptying a number takes the answer back, if it was there to be seen."""
        stored, version = self.stored.get(subject.key), self.seen_version(subject)
        if version and has_numbers(stored):
            return Answer(Kind.PASS, subject, version=version)
        return None

    def _blank(self, subject: Subject) -> Answer | None:
        """Leaving one of a factor's two scopes empty is to have no opinion on it."""
        if self.question.factor and subject.key not in self.stored:
            return Answer(Kind.PASS, subject, version=0)
        return self.withdrawal(subject)

    def _is_kept(self, answer: Answer) -> bool:
        """An untouched period keeps its own justification, which may differ from the one shown."""
        stored = self.stored.get(answer.subject.key)
        if stored is None or {"justification", "outside_reason"} & set(self.changed_data):
            return False
        return all(getattr(answer, name) == getattr(stored, name) for name in ("kind", *NUMBERS))

    def _without_numbers(self, kind: Estimate.Kind, subject: Subject) -> Answer:
        # A justification that was filled in argued for other numbers.
        is_new = kind == Kind.NO_CHANGE and "justification" in self.changed_data
        return Answer(
            kind,
            subject,
            justification=self.cleaned_data.get("justification", "") if is_new else "",
            outside_reason=self.cleaned_data.get("outside_reason", "") if kind != Kind.PASS else "",
            version=self.seen_version(subject),
        )

    def _add_row(self, subject: Subject, shown: Estimate | None) -> None:
        on_factor, label = self.question.factor is not None, self._label(subject)
        for name in ("low", "high") if on_factor else NUMBERS:
            initial = getattr(shown, name) if has_numbers(shown) and not self.is_second else None
            field = NumberField(label=NUMBERS[name], required=False, initial=initial)
            field.widget.attrs |= {"data-number": name, "aria-label": f"{NUMBERS[name]}: {label}"}
            # That keypad may lack a minus, so an effect has a button for its sign.
            field.widget.attrs["inputmode"] = "decimal"
            self.fields[f"{name}_{subject.key}"] = field
        if on_factor:
            unit = self.expert_round.cycle_baseline.index.unit(self.expert_round.rows(subject))
            in_units = gettext("Units a period") + (f" ({unit})" if unit else "")
            self.fields[f"in_units_{subject.key}"] = forms.TypedChoiceField(
                label=_("Effect in"),
                choices=[(False, _("Percent")), (True, in_units)][: 1 if unit is None else 2],
                coerce=lambda chosen: chosen == "True",
                initial=bool(shown and shown.in_units),
                required=False,
                widget=forms.RadioSelect,
            )

    def _label(self, subject: Subject) -> str:
        if subject.factor_scope_id is not None:
            return self.expert_round.factor_scopes[subject.factor_scope_id].scope_label
        return format_period(self.expert_round.cycle.grain, subject.period or 0)

    def _row(self, subject: Subject) -> Row:
        names = {name: f"{name}_{subject.key}" for name in (*NUMBERS, "in_units")}
        panel = self.expert_round.question_statistics(subject)
        return Row(
            subject,
            self._label(subject),
            None if self.expert_round.is_blind else self.expert_round.level(subject),
            {name: self[field] for name, field in names.items() if field in self.fields},
            self.stored.get(subject.key),
            panel.spelled(panel.median) if panel else "",
        )


def has_numbers(estimate: Estimate | None) -> bool:
    return estimate is not None and estimate.kind in (Kind.FACTOR, Kind.DIRECT)
