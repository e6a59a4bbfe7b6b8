"""Experts are kept from plans, which would give away a blind cycle's baseline."""

from planning.accounts.roles import Role

READERS = (Role.PLANNER, Role.APPROVER, Role.VIEWER, Role.ADMIN)


DECIDERS = (Role.PLANNER, Role.APPROVER)
