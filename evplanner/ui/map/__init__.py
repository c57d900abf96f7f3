"""The map: `draw.draw_map` shows layers, which `plan.plan_layers` and the shapes in `layers` make."""
