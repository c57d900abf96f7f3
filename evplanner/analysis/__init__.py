"""Questions asked of plans: why none exists, how good one is, and how runs compare."""
