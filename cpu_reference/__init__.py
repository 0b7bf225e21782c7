"""What the problems are: their types, and their objectives in plain NumPy. This package defines what is right."""
