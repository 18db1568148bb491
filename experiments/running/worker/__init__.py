"""A separate process in which algorithms run, so that limits hold whatever they do."""

from experiments.running.worker.messages import Budget
from experiments.running.worker.parent import SystemOutOfMemory, Terminated, Worker

__all__ = ["Budget", "SystemOutOfMemory", "Terminated", "Worker"]
