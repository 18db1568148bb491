"""Plans a DP, runs it within the limits, and recovers the schedule."""
