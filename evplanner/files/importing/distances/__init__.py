"""A planner's own travel distances, as routing tools write them."""
