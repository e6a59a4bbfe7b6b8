import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("planning", "0001_initial")]

    operations = [
        migrations.RenameField("portfolio", "layout_stamp", "index_stamp"),
        migrations.RenameModel("Standing", "SeriesRank"),
        migrations.AlterField(
            "seriesrank",
            "series",
            models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                primary_key=True,
                related_name="rank",
                serialize=False,
                to="planning.series",
            ),
        ),
    ]
