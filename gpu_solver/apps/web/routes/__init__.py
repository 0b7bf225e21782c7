"""The routes under /api. docs/server.md describes them."""
