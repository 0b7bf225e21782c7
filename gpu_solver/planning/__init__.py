"""Planners' tables in clock times, to instances in slots and back. Times here are whole minutes on a `Clock`."""
