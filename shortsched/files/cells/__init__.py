"""The cells of a file, as texts in rows and columns, and the numbers and durations that they stand for."""
