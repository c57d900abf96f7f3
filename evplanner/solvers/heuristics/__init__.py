"""Searches that prove nothing. All of them move through sets of open sites, and share one way to value a set."""
