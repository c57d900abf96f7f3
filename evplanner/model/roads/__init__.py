"""A road network, routing on it, and the distances already found."""
