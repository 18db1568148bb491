"""From a scheduling problem to the axes and the steps of a DP."""
