"""What the routes do, in plain functions that know nothing of HTTP."""
