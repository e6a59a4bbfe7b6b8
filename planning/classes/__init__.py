"""Sorts series by ABC class, XYZ class and demand pattern."""
