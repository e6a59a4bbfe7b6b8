"""Experts are kept from sales and baselines here, so that a blind cycle cannot leak."""

from planning.accounts.roles import Role

READERS = (Role.PLANNER, Role.APPROVER, Role.ADMIN)
KEEPERS = (Role.PLANNER, Role.ADMIN)
