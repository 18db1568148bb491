"""Finds out which column of a table of jobs holds the name, the time and so on, and in which unit."""
