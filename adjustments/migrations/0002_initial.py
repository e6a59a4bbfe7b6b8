import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import planning.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("adjustments", "0001_initial"),
        ("forecasting", "0002_initial"),
        ("planning", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="JudgmentSettings",
            fields=[
                (
                    "limit_up",
                    models.FloatField(
                        blank=True, default=100, null=True, verbose_name="confirm a rise beyond (%)"
                    ),
                ),
                (
                    "limit_down",
                    models.FloatField(
                        blank=True, default=50, null=True, verbose_name="confirm a fall beyond (%)"
                    ),
                ),
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="judgment_settings",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                (
                    "round_days",
                    models.PositiveSmallIntegerField(
                        default=5,
                        help_text="A round's deadline, unless you set another.",
                        verbose_name="days to answer",
                    ),
                ),
                (
                    "range_confidence",
                    models.PositiveSmallIntegerField(
                        default=80,
                        help_text="How often the outcome should fall between pessimistic and optimistic.",
                        verbose_name="ranges should hold (%)",
                    ),
                ),
                (
                    "small_spread",
                    models.FloatField(
                        default=5,
                        help_text="The distance between the quartiles, as a share of the baseline.",
                        verbose_name="stop at a spread of (%)",
                    ),
                ),
                (
                    "small_move",
                    models.FloatField(
                        default=2,
                        help_text="How far answers moved since the round before, as a share of the baseline.",
                        verbose_name="stop at a movement of (%)",
                    ),
                ),
                (
                    "most_rounds",
                    models.PositiveSmallIntegerField(
                        default=3, verbose_name="stop after this many rounds"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Panelist",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("coverage", models.JSONField(blank=True, default=dict)),
                ("manual_weight", models.FloatField(default=1)),
                ("ratings", models.JSONField(blank=True, default=dict)),
                ("revealed_at", models.DateTimeField(null=True)),
                ("version", models.PositiveIntegerField(default=1)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Redaction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("original", models.TextField()),
                ("replacement", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("deadline", models.DateTimeField()),
                ("reminded_at", models.DateTimeField(null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                ("respondents", models.PositiveIntegerField(default=0)),
                ("holds_arguments", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["cycle_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Seat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("weight", models.FloatField()),
                ("explanation", planning.fields.MessageField()),
            ],
            options={
                "ordering": ["expert_id"],
            },
        ),
        migrations.CreateModel(
            name="Selection",
            fields=[
                (
                    "cycle",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="selection",
                        serialize=False,
                        to="adjustments.cycle",
                    ),
                ),
                ("series_ids", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="cycle",
            name="opened_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="cycle",
            name="portfolio",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cycles",
                to="planning.portfolio",
            ),
        ),
        migrations.AddField(
            model_name="cycle",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cycles",
                to="forecasting.run",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="expert",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="estimates",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="family",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.family",
                verbose_name="family",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="product",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.product",
                verbose_name="product",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="region",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.region",
                verbose_name="region",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="site",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.site",
                verbose_name="site",
            ),
        ),
        migrations.CreateModel(
            name="EvidenceContent",
            fields=[
                (
                    "evidence",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="content",
                        serialize=False,
                        to="adjustments.evidence",
                    ),
                ),
                ("data", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="evidence",
            name="added_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="factor",
            name="continues",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="continuations",
                to="adjustments.factor",
            ),
        ),
        migrations.AddField(
            model_name="factor",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="factors",
                to="adjustments.cycle",
            ),
        ),
        migrations.AddField(
            model_name="factor",
            name="merged_into",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="merged",
                to="adjustments.factor",
            ),
        ),
        migrations.AddField(
            model_name="factor",
            name="proposed_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="evidence",
            name="factors",
            field=models.ManyToManyField(related_name="evidence", to="adjustments.factor"),
        ),
        migrations.AddConstraint(
            model_name="factorkind",
            constraint=models.UniqueConstraint(
                condition=models.Q(("code", ""), _negated=True), fields=("code",), name="one_kind"
            ),
        ),
        migrations.AddField(
            model_name="factor",
            name="kind",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="factors",
                to="adjustments.factorkind",
                verbose_name="kind",
            ),
        ),
        migrations.AddField(
            model_name="factorscope",
            name="factor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="scopes",
                to="adjustments.factor",
            ),
        ),
        migrations.AddField(
            model_name="factorscope",
            name="family",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.family",
                verbose_name="family",
            ),
        ),
        migrations.AddField(
            model_name="factorscope",
            name="product",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.product",
                verbose_name="product",
            ),
        ),
        migrations.AddField(
            model_name="factorscope",
            name="region",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.region",
                verbose_name="region",
            ),
        ),
        migrations.AddField(
            model_name="factorscope",
            name="site",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planning.site",
                verbose_name="site",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="factor_scope",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="estimates",
                to="adjustments.factorscope",
            ),
        ),
        migrations.AddField(
            model_name="panelist",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="panel",
                to="adjustments.cycle",
            ),
        ),
        migrations.AddField(
            model_name="panelist",
            name="expert",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="panels",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="redaction",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="redactions",
                to="adjustments.cycle",
            ),
        ),
        migrations.CreateModel(
            name="RoundResult",
            fields=[
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="result",
                        serialize=False,
                        to="adjustments.round",
                    ),
                ),
                ("stamp", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("answers", models.BinaryField()),
                ("blind_answers", models.BinaryField(null=True)),
                ("consensus", models.BinaryField()),
                ("tallies", models.BinaryField()),
                ("correction_name", planning.fields.MessageField(blank=True)),
            ],
        ),
        migrations.AddField(
            model_name="round",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="rounds",
                to="adjustments.cycle",
            ),
        ),
        migrations.AddField(
            model_name="estimate",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="estimates",
                to="adjustments.round",
            ),
        ),
        migrations.AddField(
            model_name="seat",
            name="expert",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="seats",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="seat",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="seats",
                to="adjustments.round",
            ),
        ),
        migrations.AddConstraint(
            model_name="panelist",
            constraint=models.UniqueConstraint(fields=("cycle", "expert"), name="one_panelist"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("cycle", "number"), name="one_round_number"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_at", None)), fields=("cycle",), name="one_open_round"
            ),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.UniqueConstraint(
                fields=("round", "expert", "key", "version"), name="one_estimate_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="seat",
            constraint=models.UniqueConstraint(fields=("round", "expert"), name="one_seat"),
        ),
    ]
