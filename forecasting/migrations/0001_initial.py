import datetime
import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import planning.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("planning", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ForecastPolicy",
            fields=[
                ("method", models.CharField(default="auto", max_length=60)),
                ("parameters", models.JSONField(default=dict)),
                ("force", models.CharField(default="unknown", max_length=10)),
                ("ignored_drivers", models.JSONField(default=list)),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="forecast_policy",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                ("top_down", models.BooleanField(default=False)),
                ("stamp", models.UUIDField(null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Limits",
            fields=[
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="limits",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                ("tracking", models.FloatField(default=4.0)),
                ("error", models.FloatField(default=0.4)),
                ("r2", models.FloatField(default=0.5)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(null=True)),
                ("first_period", models.IntegerField()),
                ("horizon", models.PositiveSmallIntegerField()),
                ("series_count", models.PositiveIntegerField(default=0)),
                ("method", models.CharField(max_length=60)),
                ("top_down", models.BooleanField(default=False)),
                ("source", models.CharField(blank=True, max_length=200)),
                ("history_stamp", models.UUIDField(null=True)),
                ("policy_stamp", models.UUIDField(null=True)),
                ("stamp", models.UUIDField(default=uuid.uuid4)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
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
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="planning.portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "portfolio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="schedule",
                        serialize=False,
                        to="planning.portfolio",
                    ),
                ),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("off", "Only when I ask"),
                            ("monthly", "Every month"),
                            ("weekly", "Every week"),
                            ("daily", "Every day"),
                        ],
                        default="off",
                        max_length=10,
                        verbose_name="run the baseline",
                    ),
                ),
                (
                    "day_of_month",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="31 means the last day.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="day of the month",
                    ),
                ),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Monday"),
                            (1, "Tuesday"),
                            (2, "Wednesday"),
                            (3, "Thursday"),
                            (4, "Friday"),
                            (5, "Saturday"),
                            (6, "Sunday"),
                        ],
                        default=0,
                        verbose_name="day of the week",
                    ),
                ),
                ("time_of_day", models.TimeField(default=datetime.time(6, 0), verbose_name="time")),
                (
                    "sales_lag",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="With 0, the run waits for the sales of the period that has just ended.",
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="periods that sales may lag",
                    ),
                ),
                (
                    "opens_cycle",
                    models.CharField(
                        choices=[
                            ("never", "I open it myself"),
                            ("monthly", "After the month's first scheduled run"),
                            ("always", "After every scheduled run with a new period of sales"),
                        ],
                        default="never",
                        max_length=10,
                        verbose_name="open the cycle",
                    ),
                ),
                (
                    "opens_round",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise the cycle waits for you to prepare it.",
                        verbose_name="ask the last cycle's panel at once",
                    ),
                ),
                (
                    "remind_hours",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Goes to those who have not finished. Leave it empty for no reminder.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(720),
                        ],
                        verbose_name="remind, hours before a deadline",
                    ),
                ),
                (
                    "closes_rounds",
                    models.BooleanField(
                        default=False, verbose_name="close each round at its deadline"
                    ),
                ),
                ("settled_until", models.DateTimeField(default=django.utils.timezone.now)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Pin",
            fields=[
                ("method", models.CharField(default="auto", max_length=60)),
                ("parameters", models.JSONField(default=dict)),
                ("force", models.CharField(default="unknown", max_length=10)),
                ("ignored_drivers", models.JSONField(default=list)),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "series",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="pin",
                        serialize=False,
                        to="planning.series",
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "like",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="planning.product",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RunSetup",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="setup",
                        serialize=False,
                        to="forecasting.run",
                    ),
                ),
                ("preparation", models.BinaryField(default=bytes)),
                ("supplied", models.BinaryField(default=bytes)),
            ],
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=64, unique=True)),
                ("findings", models.JSONField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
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
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="planning.portfolio",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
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
                            ("tracking", "Biased"),
                            ("surprise", "Large miss"),
                            ("naive", "Loses to naive"),
                            ("error", "Error over the limit"),
                            ("drivers", "Weak drivers"),
                        ],
                        max_length=10,
                    ),
                ),
                ("value", models.FloatField()),
                ("limit", models.FloatField()),
                ("missed", models.FloatField()),
                ("weight", models.FloatField()),
                ("raised_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("acknowledged_at", models.DateTimeField(null=True)),
                ("acknowledged_value", models.FloatField(null=True)),
                ("note", models.TextField(blank=True)),
                (
                    "acknowledged_by",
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
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="alerts",
                        to="planning.portfolio",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="alerts",
                        to="planning.series",
                    ),
                ),
            ],
            options={
                "ordering": ["-weight", "id"],
                "indexes": [
                    models.Index(fields=["-weight", "id"], name="forecasting_weight_11a422_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("series", "kind"), name="one_alert")
                ],
            },
        ),
        migrations.CreateModel(
            name="RunChunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_row", models.PositiveIntegerField()),
                ("is_done", models.BooleanField(default=False)),
                ("inputs", models.BinaryField(default=bytes)),
                ("summary", models.BinaryField(default=bytes)),
                ("intervals", models.BinaryField(default=bytes)),
                ("track", models.BinaryField(default=bytes)),
                ("records", models.BinaryField(default=bytes)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="forecasting.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "first_row"), name="one_chunk")
                ],
            },
        ),
        migrations.CreateModel(
            name="Firing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_at", models.DateTimeField()),
                ("missing_period", models.IntegerField(null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("due", "Due"),
                            ("no_sales", "Waiting for sales"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("skipped", "Skipped"),
                        ],
                        db_index=True,
                        default="due",
                        max_length=10,
                    ),
                ),
                ("outcome", planning.fields.MessageField(blank=True)),
                ("path", models.CharField(blank=True, max_length=300)),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="forecasting.run",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="firings",
                        to="forecasting.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(fields=("schedule", "due_at"), name="one_firing")
                ],
            },
        ),
    ]
