"""Which shifts to run: shift design, and shifts and breaks together."""
