"""The warm filter: a service that has imported what the filters need, and forks for each job.

It only saves their start-up. handover.py has the filters' side, and the protocol.
"""
