"""Rotating schedules."""
