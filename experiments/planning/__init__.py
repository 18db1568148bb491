"""Turns a command line into a `SweepPlan` for each job: its config, algorithms and instances."""
