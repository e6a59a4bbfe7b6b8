import django.utils.timezone
from django.db import migrations, models

import planning.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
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
            ],
            options={
                "ordering": ["-weight", "id"],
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
            ],
            options={
                "ordering": ["-id"],
            },
        ),
    ]
