"""Turns a scheduling problem into the axes and the steps of a DP."""
