"""The configuration bound: column generation, Lagrangian branch and bound, and certificates."""
