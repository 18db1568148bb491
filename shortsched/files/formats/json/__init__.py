"""Reads jobs from JSON and JSON lines: the fields of an `Instance`, records, or test reports."""
