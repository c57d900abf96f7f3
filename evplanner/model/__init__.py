"""The study, its settings, the compiled problem, the plan and the checker."""
