"""The Celery worker: it claims a run, solves it, publishes its trace and stores the result."""
