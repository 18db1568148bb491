"""The bounded knapsack, which several stages solve."""
