"""Reads users' files of jobs, and writes, draws and checks their schedules. Start at `reader.py`."""

from shortsched.files.reader import read

__all__ = ["read"]
