"""The entry of the dashboard."""
