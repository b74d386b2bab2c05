"""Talks to the scheduler as any client does: queues, jobs and `lp`."""
