from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adjustments.meeting.capacity import cap_at_capacity
from adjustments.meeting.models import DecisionKind, MeetingSettings
from adjustments.meeting.proposals import QUANTITIES, WITH_A_VALUE, Proposal
from adjustments.meeting.state import MeetingState
from adjustments.plans.selectors import plan_before
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.web.edits import EditForm
from planning.web.forms import DayInput, NumberField, PeriodField

LONGEST_TEXT = 2000


class DecisionForm(forms.Form):
    use_required_attribute = False

    kind = forms.ChoiceField(
        label=_("Decision"),
        choices=[
            (DecisionKind.LAST_PLAN, _("Keep the last plan")),
            (DecisionKind.CONSENSUS, _("Consensus")),
            (DecisionKind.BASELINE, _("Baseline")),
            (DecisionKind.PESSIMISTIC, _("Pessimistic")),
            (DecisionKind.OPTIMISTIC, _("Optimistic")),
            (DecisionKind.NUMBER, _("Number")),
            (DecisionKind.PERCENT, _("Percentage")),
            (DecisionKind.CAP, _("Cap")),
            (DecisionKind.LOCK, _("Lock")),
        ],
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose a decision.")},
    )
    value = NumberField(label=_("Value"), required=False)
    per_period = forms.BooleanField(label=_("In each period, not in total"), required=False)
    reason = forms.CharField(
        label=_("Reason"), required=False, max_length=LONGEST_TEXT, widget=forms.Textarea
    )
    this_cycle_only = forms.BooleanField(label=_("This cycle only"), required=False)
    # The version of the meeting, and the proposal, whose effect was on the screen.
    version = forms.IntegerField(required=False)
    shown = forms.CharField(required=False)

    def __init__(
        self,
        data: Any,
        meeting_state: MeetingState,
        scope: Scope,
        periods: range,
        *,
        is_changed: bool = False,
    ) -> None:
        """`is_changed`: it is far from the last plan, so the consensus is no safe default."""
        initial = {"first_period": periods[0], "last_period": periods[-1]}
        cells = meeting_state.inputs.rows(scope), meeting_state.inputs.columns(periods)
        # Once something here is decided, a second click on Save must not put the consensus back.
        is_open = not (is_changed or meeting_state.draft.is_decided(cells))
        kind = {"kind": DecisionKind.CONSENSUS} if is_open else {}
        super().__init__(data, initial=initial | kind)
        self.meeting_state, self.scope, cycle = meeting_state, scope, meeting_state.cycle
        self.last_plan = plan_before(cycle)
        if self.last_plan is None:
            self.fields["kind"].choices = self.fields["kind"].choices[1:]  # type: ignore[attr-defined]
        self.fields["first_period"] = PeriodField(cycle.grain, cycle.periods, label=_("From"))
        self.fields["last_period"] = PeriodField(cycle.grain, cycle.periods, label=_("To"))

    @property
    def has_proposal(self) -> bool:
        if not self.is_bound:
            return "kind" in self.initial
        return not self.errors.keys() & {"kind", "value", "first_period", "last_period"}

    @property
    def proposal(self) -> Proposal:
        """A value left over from another kind is hidden on the page, and ignored here."""
        typed = self.cleaned_data if self.is_bound else self.initial
        kind, periods = str(typed["kind"]), range(typed["first_period"], typed["last_period"] + 1)
        value = typed["value"] if kind in WITH_A_VALUE else None
        if kind == DecisionKind.CAP and value is None:
            return cap_at_capacity(self.meeting_state, self.scope, periods)
        if kind == DecisionKind.LAST_PLAN:
            return Proposal(kind, self.scope, periods, plan=self.last_plan)
        per_period, per_series = kind in QUANTITIES and typed["per_period"], kind == "percent"
        return Proposal(kind, self.scope, periods, value, per_period, per_series=per_series)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("kind") not in WITH_A_VALUE:
            self.errors.pop("value", None)
        return self.cleaned_data


class CommentForm(forms.Form):
    text = forms.CharField(label=_("Add a comment"), max_length=LONGEST_TEXT)


class AttendeesForm(EditForm):
    names = forms.CharField(
        label=_("One name on each line"), required=False, max_length=10_000, widget=forms.Textarea
    )


class ActionForm(forms.Form):
    text = forms.CharField(label=_("What is to be done"), max_length=LONGEST_TEXT)
    owner = forms.ModelChoiceField(User.objects.filter(is_active=True), label=_("Owner"))
    due_on = forms.DateField(
        label=_("Due"), widget=DayInput, initial=lambda: timezone.localdate() + timedelta(days=14)
    )


class OutcomeForm(forms.Form):
    outcome = forms.CharField(
        label=_("What came of it"),
        required=False,
        max_length=LONGEST_TEXT,
        widget=forms.Textarea,
        help_text=_("The next meeting reads this."),
    )


class ReopenForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=LONGEST_TEXT, widget=forms.Textarea)


class SettingsForm(EditForm):
    approvals_required = forms.IntegerField(
        label=_("Approvals required"),
        min_value=1,
        help_text=_("How many approvers must approve the same numbers."),
    )
    agenda_length = forms.IntegerField(
        label=_("Items on the agenda"),
        min_value=1,
        max_value=100,
        help_text=_("At five minutes each, twelve fill an hour."),
    )
    adjustment_limit = NumberField(
        label=_("Large adjustment (%)"),
        min_value=0,
        help_text=_("How far the consensus must be from the baseline in a period."),
    )
    disagreement_limit = NumberField(
        label=_("Disagreement (%)"),
        min_value=0,
        help_text=_("How far the experts must typically be from the consensus."),
    )
    change_limit = NumberField(
        label=_("Change since the last plan (%)"),
        min_value=0,
        help_text=_("How far the consensus must be from the last approved plan."),
    )
    target_limit = NumberField(
        label=_("Gap to target (%)"),
        min_value=0,
        help_text=_(
            "How far the consensus must be from a target. Any excess over capacity counts."
        ),
    )

    def __init__(self, data: Any, settings: MeetingSettings) -> None:
        names = self.base_fields.keys() - {"seen"}
        super().__init__(data, {name: getattr(settings, name) for name in names})
