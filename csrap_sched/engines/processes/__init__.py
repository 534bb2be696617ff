"""Runs each task in its own process, forked from a worker that has loaded ns-3 once.

caller (pool.py) → worker (worker.py) → one child per run (supervisor.py)
"""
