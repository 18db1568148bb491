"""Times the runs of sweeps and studies, in a worker process that enforces the limits."""
