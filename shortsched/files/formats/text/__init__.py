"""Reads text that holds only numbers: a list of times, or an instance of a public benchmark."""
