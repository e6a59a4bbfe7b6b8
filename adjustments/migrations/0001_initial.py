import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import planning.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("forecasting", "0001_initial"),
        ("planning", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Adoption",
            fields=[
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="adoption",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                ("correction", models.CharField(blank=True, max_length=20)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Cycle",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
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
                ("name", models.CharField(max_length=120, verbose_name="name")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("preparing", "Preparing"),
                            ("collecting", "Collecting"),
                            ("meeting", "Meeting"),
                            ("approved", "Approved"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="preparing",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("first_period", models.IntegerField()),
                ("horizon", models.PositiveSmallIntegerField()),
                ("first_open", models.IntegerField()),
                ("last_open", models.IntegerField()),
                (
                    "weight_scheme",
                    models.CharField(
                        choices=[
                            ("equal", "Equal"),
                            ("manual", "Manual"),
                            ("peer", "Peer rating"),
                            ("record", "Track record"),
                        ],
                        default="equal",
                        max_length=10,
                        verbose_name="weights",
                    ),
                ),
                ("weight_reason", models.TextField(blank=True)),
                (
                    "is_blind",
                    models.BooleanField(
                        default=False,
                        help_text="Experts answer before they see the baseline, then may revise.",
                        verbose_name="blind",
                    ),
                ),
                (
                    "asks_second",
                    models.BooleanField(
                        default=False,
                        help_text="Experts list why they could be wrong and answer again. The two are averaged.",
                        verbose_name="ask for a second estimate",
                    ),
                ),
                ("classes", models.JSONField(blank=True, default=dict)),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("cancel_reason", models.TextField(blank=True)),
                (
                    "opened_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cycles",
                        to="planning.portfolio",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cycles",
                        to="forecasting.run",
                    ),
                ),
            ],
            options={
                "verbose_name": "cycle",
                "verbose_name_plural": "cycles",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Estimate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("factor", "Effect of a factor"),
                            ("direct", "Quantity"),
                            ("no_change", "No change"),
                            ("pass", "No opinion"),
                        ],
                        max_length=10,
                    ),
                ),
                ("period", models.IntegerField(null=True)),
                ("in_units", models.BooleanField(default=False)),
                ("low", models.FloatField(null=True)),
                ("value", models.FloatField(null=True)),
                ("high", models.FloatField(null=True)),
                ("justification", models.TextField(blank=True)),
                ("outside_reason", models.TextField(blank=True)),
                ("second", models.JSONField(null=True)),
                ("doubts", models.TextField(blank=True)),
                ("is_blind", models.BooleanField(default=False)),
                ("version", models.PositiveIntegerField(default=1)),
                ("submission", models.UUIDField(default=uuid.uuid4)),
                ("given_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("replaced_at", models.DateTimeField(null=True)),
                (
                    "expert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="estimates",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.family",
                        verbose_name="family",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.product",
                        verbose_name="product",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.region",
                        verbose_name="region",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "verbose_name": "estimate",
                "verbose_name_plural": "estimates",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Evidence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("size", models.PositiveIntegerField()),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "added_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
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
                (
                    "holds_arguments",
                    models.BooleanField(
                        default=False,
                        help_text="This also applies when the schedule closes a round.",
                        verbose_name="hold the arguments back until a planner has read them",
                    ),
                ),
                ("limits_changed_at", models.DateTimeField(null=True)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MeetingSettings",
            fields=[
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="meeting_settings",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                ("approvals_required", models.PositiveSmallIntegerField(default=1)),
                ("agenda_length", models.PositiveSmallIntegerField(default=12)),
                ("adjustment_limit", models.FloatField(default=10)),
                ("disagreement_limit", models.FloatField(default=10)),
                ("change_limit", models.FloatField(default=15)),
                ("target_limit", models.FloatField(default=5)),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveSmallIntegerField()),
                ("stamp", models.UUIDField(default=uuid.uuid4)),
                ("portfolio_name", models.CharField(max_length=120)),
                ("cycle_name", models.CharField(max_length=120)),
                ("grain_name", models.CharField(max_length=10)),
                ("first_period", models.IntegerField()),
                ("horizon", models.PositiveSmallIntegerField()),
                ("series_count", models.PositiveIntegerField()),
                ("fingerprint", models.CharField(max_length=64)),
                ("approved_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("known_through", models.IntegerField(null=True)),
                ("reopened_because", models.TextField(blank=True)),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="adjustments.cycle",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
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
                ("is_set_aside", models.BooleanField(default=False)),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rounds",
                        to="adjustments.cycle",
                    ),
                ),
            ],
            options={
                "ordering": ["cycle_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Scorecard",
            fields=[
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="scorecard",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                ("report", models.JSONField()),
                ("fitted", models.JSONField()),
                ("known_since", models.JSONField()),
                ("scored_at", models.DateTimeField()),
                ("renewed_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Footing",
            fields=[
                (
                    "cycle",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="footing",
                        serialize=False,
                        to="adjustments.cycle",
                    ),
                ),
                ("stamp", models.UUIDField(default=uuid.uuid4)),
                ("layout", models.BinaryField()),
                ("past_sales", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Meeting",
            fields=[
                (
                    "cycle",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="meeting",
                        serialize=False,
                        to="adjustments.cycle",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("pulse", models.PositiveIntegerField(default=0)),
                ("revision", models.PositiveSmallIntegerField(default=1)),
                ("reopened_because", models.TextField(blank=True)),
                ("attendees", models.JSONField(default=list)),
            ],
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
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.family",
                        verbose_name="family",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.product",
                        verbose_name="product",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.region",
                        verbose_name="region",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="adjustments.cycle",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Action",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("due_on", models.DateField()),
                ("done_at", models.DateTimeField(null=True)),
                ("outcome", models.TextField(blank=True)),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meeting_actions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="actions",
                        to="adjustments.cycle",
                    ),
                ),
            ],
            options={
                "ordering": ["due_on", "id"],
            },
        ),
        migrations.CreateModel(
            name="Lesson",
            fields=[
                (
                    "estimate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="lesson",
                        serialize=False,
                        to="adjustments.estimate",
                    ),
                ),
                ("text", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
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
        migrations.CreateModel(
            name="Factor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=120, verbose_name="name")),
                ("description", models.TextField(blank=True, verbose_name="description")),
                ("first_period", models.IntegerField()),
                ("last_period", models.IntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("confirmed", "Confirmed"),
                            ("merged", "Merged"),
                            ("dropped", "Dropped"),
                        ],
                        default="proposed",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "continues",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="continuations",
                        to="adjustments.factor",
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="factors",
                        to="adjustments.cycle",
                    ),
                ),
                (
                    "merged_into",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="merged",
                        to="adjustments.factor",
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "factor",
                "verbose_name_plural": "factors",
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="evidence",
            name="factors",
            field=models.ManyToManyField(related_name="evidence", to="adjustments.factor"),
        ),
        migrations.CreateModel(
            name="FactorKind",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(blank=True, editable=False, max_length=20)),
                ("name", models.CharField(blank=True, max_length=60, verbose_name="name")),
                (
                    "driver_words",
                    models.CharField(
                        blank=True,
                        help_text="Beginnings of words, separated by commas. Experts are warned of double counting when the baseline uses a driver with such a name.",
                        max_length=300,
                        verbose_name="matching drivers",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(default=True, verbose_name="offered for new factors"),
                ),
            ],
            options={
                "verbose_name": "factor kind",
                "verbose_name_plural": "factor kinds",
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("code", ""), _negated=True),
                        fields=("code",),
                        name="one_kind",
                    )
                ],
            },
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
        migrations.CreateModel(
            name="FactorScope",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scopes",
                        to="adjustments.factor",
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.family",
                        verbose_name="family",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.product",
                        verbose_name="product",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.region",
                        verbose_name="region",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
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
        migrations.CreateModel(
            name="PlanContent",
            fields=[
                (
                    "plan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="content",
                        serialize=False,
                        to="adjustments.plan",
                    ),
                ),
                ("numbers", models.BinaryField()),
                ("layout", models.BinaryField()),
                ("minutes", models.JSONField()),
            ],
            options={
                "abstract": False,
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
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="redactions",
                        to="adjustments.cycle",
                    ),
                ),
            ],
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
            model_name="estimate",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="estimates",
                to="adjustments.round",
            ),
        ),
        migrations.CreateModel(
            name="ScoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("content", models.BinaryField()),
                ("options", models.JSONField(default=dict)),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("question", models.JSONField(null=True)),
                ("report", models.JSONField(null=True)),
                ("warnings", models.JSONField(default=list)),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="planning.job",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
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
                (
                    "expert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="seats",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="seats",
                        to="adjustments.round",
                    ),
                ),
            ],
            options={
                "ordering": ["expert_id"],
            },
        ),
        migrations.CreateModel(
            name="Target",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("target", "Target"), ("capacity", "Capacity")], max_length=10
                    ),
                ),
                ("first_period", models.IntegerField()),
                ("quantities", models.BinaryField()),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.family",
                        verbose_name="family",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="targets",
                        to="planning.portfolio",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.product",
                        verbose_name="product",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.region",
                        verbose_name="region",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="TargetBook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stamp", models.UUIDField(default=uuid.uuid4)),
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="target_book",
                        to="planning.portfolio",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64)),
                ("given_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "approver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="approvals",
                        to="adjustments.cycle",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("cycle", "approver", "fingerprint"), name="one_approval"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("consensus", "Take the consensus"),
                            ("baseline", "Take the baseline"),
                            ("pessimistic", "Take the pessimistic scenario"),
                            ("optimistic", "Take the optimistic scenario"),
                            ("number", "Set a number"),
                            ("percent", "Change by a percentage"),
                            ("cap", "Cap the plan"),
                            ("lock", "Lock as it stands"),
                            ("rest", "Accept everything else"),
                        ],
                        max_length=12,
                    ),
                ),
                ("first_period", models.IntegerField()),
                ("last_period", models.IntegerField()),
                ("value", models.FloatField(null=True)),
                ("per_period", models.BooleanField(default=False)),
                ("limits", models.JSONField(default=list)),
                ("reason", models.TextField(blank=True)),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("revision", models.PositiveSmallIntegerField()),
                ("made_in", models.PositiveIntegerField()),
                ("undone_in", models.PositiveIntegerField(null=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="decisions",
                        to="adjustments.cycle",
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.family",
                        verbose_name="family",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.product",
                        verbose_name="product",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.region",
                        verbose_name="region",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="planning.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["cycle_id", "made_in"],
                "constraints": [
                    models.UniqueConstraint(fields=("cycle", "made_in"), name="one_at_a_time")
                ],
            },
        ),
        migrations.CreateModel(
            name="ExpertScorecard",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("report", models.JSONField()),
                ("recent", models.BinaryField()),
                ("outcomes", models.BinaryField()),
                (
                    "expert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scorecards",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="expert_scorecards",
                        to="planning.portfolio",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("portfolio", "expert"), name="one_expert_scorecard"
                    )
                ],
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
                ("manual_weight", models.FloatField(null=True)),
                ("ratings", models.JSONField(blank=True, default=dict)),
                ("revealed_at", models.DateTimeField(null=True)),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="panel",
                        to="adjustments.cycle",
                    ),
                ),
                (
                    "expert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="panels",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("cycle", "expert"), name="one_panelist")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.UniqueConstraint(fields=("cycle", "revision"), name="one_revision"),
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
