from typing import Any

from rest_framework import serializers

from adjustments.rounds.models import Round
from planning.catalogue.serializers import CodesSerializer, ScopeIdsSerializer
from planning.web.serializers import id_field


class RoundSerializer(serializers.ModelSerializer[Round]):
    is_open = serializers.BooleanField()

    class Meta:
        model = Round
        fields = [
            *("id", "cycle", "number", "is_open", "opened_at", "deadline", "closed_at"),
            *("respondents", "holds_arguments", "is_set_aside"),
        ]


class OpenRoundSerializer(serializers.Serializer[Any]):
    cycle = id_field()
    deadline = serializers.DateTimeField(required=False)


class CloseRoundSerializer(serializers.Serializer[Any]):
    hold_arguments = serializers.BooleanField(default=None, allow_null=True)


class RemindedSerializer(serializers.Serializer[Any]):
    reminded = serializers.IntegerField()


class ConfirmedSerializer(serializers.Serializer[Any]):
    confirmed = serializers.IntegerField()
    needing_a_reason = serializers.IntegerField(help_text="Outliers. They stand meanwhile.")


class RoundProgressSerializer(serializers.Serializer[Any]):
    expert = serializers.IntegerField(source="expert.pk")
    is_done = serializers.BooleanField()
    factors_asked = serializers.IntegerField()
    factors_answered = serializers.IntegerField()
    quantities = serializers.IntegerField()
    last_answer = serializers.DateTimeField(allow_null=True)


class SeatSerializer(serializers.Serializer[Any]):
    expert = serializers.IntegerField(source="expert_id")
    weight = serializers.FloatField()
    explanation = serializers.CharField()


class VerdictSerializer(serializers.Serializer[Any]):
    should_stop = serializers.BooleanField()
    advice = serializers.CharField()
    spread = serializers.FloatField(allow_null=True)
    movement = serializers.FloatField(allow_null=True)
    disputed = serializers.IntegerField()
    losses = serializers.ListField(
        child=serializers.CharField(), help_text="What the round before had and this one lacks."
    )
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="What the spread and the movement do not show."
    )


class StandingSerializer(ScopeIdsSerializer):
    """With fewer than three answers there is no anonymity, and the statistics are null."""

    factor_scope = serializers.IntegerField(allow_null=True)
    period = serializers.DateField(allow_null=True)
    count = serializers.IntegerField()
    in_percent = serializers.BooleanField(allow_null=True)
    lowest = serializers.FloatField(allow_null=True)
    lower = serializers.FloatField(allow_null=True)
    median = serializers.FloatField(allow_null=True)
    upper = serializers.FloatField(allow_null=True)
    highest = serializers.FloatField(allow_null=True)
    own = serializers.FloatField(allow_null=True, help_text="The caller's answer.")
    arguments = serializers.ListField(child=serializers.CharField())


class ConsensusCellSerializer(CodesSerializer):
    period = serializers.DateField()
    baseline = serializers.FloatField()
    consensus = serializers.FloatField()
    pessimistic = serializers.FloatField()
    optimistic = serializers.FloatField()
