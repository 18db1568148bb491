"""Writes a schedule as CSV, JSON or a Gantt chart, and reads and checks one that anyone wrote."""
