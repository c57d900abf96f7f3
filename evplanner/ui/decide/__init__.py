"""What helps a planner decide: why there is no plan, indicators, scenarios, sweeps and the hand-over."""
