"""The lower bound: the Lagrangian dual, and branch and bound on it."""
