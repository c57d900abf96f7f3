"""Reading and writing: studies, grid files, planners' tables, exports and saved scenarios."""
