"""The REST API under /api/v1, and the dashboard that it serves."""
