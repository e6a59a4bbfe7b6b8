import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("adjustments", "0001_initial")]

    operations = [
        migrations.RenameField("footing", "layout", "index"),
        migrations.RenameField("plancontent", "layout", "index"),
        migrations.RenameModel("Footing", "MeetingSnapshot"),
        migrations.AlterField(
            "meetingsnapshot",
            "cycle",
            models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                primary_key=True,
                related_name="snapshot",
                serialize=False,
                to="adjustments.cycle",
            ),
        ),
    ]
