"""The Import tab of the Data page."""
