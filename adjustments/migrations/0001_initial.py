import uuid

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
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
            ],
            options={
                "ordering": ["id"],
            },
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
            ],
            options={
                "verbose_name": "factor",
                "verbose_name_plural": "factors",
                "ordering": ["id"],
            },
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
            },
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
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
