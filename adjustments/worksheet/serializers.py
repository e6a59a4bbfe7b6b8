from typing import Any

from rest_framework import serializers

from adjustments.meeting.forms import LONGEST_TEXT
from adjustments.worksheet.edits import ACTIONS, MOST_EDITS, Kind
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.text import Refusal
from planning.web.serializers import one_of

_LARGEST = 1e15


def _numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), **options)


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, max_length=LONGEST_TEXT, **options)


class CellChangeSerializer(ScopeIdsSerializer):
    first_period = serializers.DateField()
    last_period = serializers.DateField(required=False, help_text="By default the first.")
    kind = one_of(Kind, default=Kind.NUMBER.value)
    value = serializers.FloatField(required=False, help_text="In a percent, 10 is +10%.")
    in_money = serializers.BooleanField(default=False)
    seen = serializers.FloatField(
        required=False,
        allow_null=True,
        help_text="The cell's number as you read it. If it has changed since, you get 409.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        kind = attrs["kind"]
        if kind not in list(Kind):
            raise Refusal("“%(kind)s” is not a kind of change.", on="kind", kind=kind)
        if kind not in ACTIONS and not abs(attrs.get("value", _LARGEST)) < _LARGEST:
            raise Refusal("This kind of change needs a number of a plausible size.", on="value")
        return attrs


class ChangesSerializer(serializers.Serializer):
    changes = serializers.ListField(
        child=CellChangeSerializer(), max_length=MOST_EDITS, help_text="Applied in order."
    )


class SaveChangesSerializer(ChangesSerializer):
    reason = _text(help_text="For an expert, the justification.")
    this_cycle_only = serializers.BooleanField(default=False)
    reopen = serializers.BooleanField(default=False, help_text="Reopen the plan, if approved.")
    confirmed = serializers.BooleanField(
        default=False, help_text="An expert means the changes beyond the limits."
    )
    outside_reason = _text(help_text="Why an expert stays outside the middle half.")


class BatchSerializer(serializers.Serializer):
    batch = serializers.UUIDField(allow_null=True, help_text="Null if nothing was new.")


class UndoBatchSerializer(serializers.Serializer):
    batch = serializers.UUIDField()


class RemarkSerializer(serializers.Serializer):
    change = serializers.IntegerField(help_text="Its position in `changes`, from 0.")
    kind = one_of(("fault", "conflict", "note"))
    detail = serializers.CharField(help_text="For a conflict, who last decided here, if anyone.")
    now = serializers.FloatField(required=False, allow_null=True, help_text="For a conflict.")


class RefusedChangesSerializer(serializers.Serializer):
    """Like any refusal, with remarks where single changes are at fault."""

    detail = serializers.CharField(required=False)
    field = serializers.CharField(allow_null=True, required=False)
    remarks = RemarkSerializer(many=True, required=False)


class WorksheetColumnSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    first_period = serializers.DateField()
    last_period = serializers.DateField()
    is_open = serializers.BooleanField(help_text="Whether you can change it.")
    is_short = serializers.BooleanField(help_text="The horizon ends before it does.")


class WorksheetRowSerializer(serializers.Serializer):
    key = serializers.CharField()
    scope = ScopeIdsSerializer()
    name = serializers.CharField()
    depth = serializers.IntegerField()
    unit = serializers.CharField(allow_null=True, help_text="Null for money or unlike units.")
    series = serializers.IntegerField(help_text="How many it adds up.")
    unpriced = serializers.IntegerField()
    is_filtered = serializers.BooleanField()
    can_open = serializers.BooleanField()
    values = _numbers(help_text="One for each column.")
    marks = serializers.DictField(child=_numbers(), help_text="The share of each cell so marked.")
    lines = serializers.DictField(child=_numbers())
    comparisons = serializers.DictField(
        child=serializers.FloatField(allow_null=True),
        help_text="The fiscal year's `budget`, and as fractions its `gap`, `growth` and `change`.",
    )


class WorksheetSerializer(serializers.Serializer):
    sheet = one_of(("draft", "plan", "own", "consensus", "baseline"))
    cycle = serializers.IntegerField(allow_null=True)
    measure = serializers.CharField()
    currency = serializers.CharField()
    columns = WorksheetColumnSerializer(many=True, help_text="The last is the fiscal year.")
    rows = WorksheetRowSerializer(many=True, help_text="Each is followed by its open children.")
    is_cut = serializers.BooleanField(help_text="Rows were left out. Ask for a narrower scope.")
    remarks = RemarkSerializer(many=True)
