"""Tells a load balancer or a monitor whether the installation works."""
