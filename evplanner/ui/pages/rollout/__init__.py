"""The Roll-out page: what to build in which year."""
