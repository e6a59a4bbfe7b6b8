"""Alerts for baselines that have gone off track."""
