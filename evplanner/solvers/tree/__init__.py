"""Branch and bound on the LP relaxation: one loop, with node order, branching rule and warm start as parts."""
