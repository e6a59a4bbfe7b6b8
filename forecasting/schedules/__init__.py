"""Starts a portfolio's runs, and the steps that follow them, on a timetable."""
