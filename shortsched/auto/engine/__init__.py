"""What runs the stages: their declarations, rounds, threads, decision problems and subproblems."""
