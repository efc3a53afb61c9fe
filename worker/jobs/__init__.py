"""The workers of the service: the only part of `worker` that knows the store and Celery."""
