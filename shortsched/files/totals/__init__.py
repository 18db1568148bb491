"""Finds the rows of a table that add up other rows, and so are not jobs."""
