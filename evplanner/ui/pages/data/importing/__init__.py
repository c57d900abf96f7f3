"""Importing, on the Data page."""
