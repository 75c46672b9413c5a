"""Jobs: one definition, run by a local pool or by Celery."""
