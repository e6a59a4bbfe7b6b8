"""The grid in which the plan is read and typed: hierarchy down the side, periods across."""
