"""What the worker processes do. The server itself never reads a table, and never searches."""
