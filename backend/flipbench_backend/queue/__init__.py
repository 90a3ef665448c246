"""Redis: the Celery queues that carry run ids, and the streams that carry live progress. It may be wiped at will."""
