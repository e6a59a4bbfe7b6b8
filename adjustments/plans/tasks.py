from django.db.models.signals import post_migrate

from adjustments.plans.triggers import guard_plans

post_migrate.connect(guard_plans)
