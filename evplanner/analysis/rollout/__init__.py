"""What a roll-out means for a planner: what to build when, each year's figures, and why there may be none."""
