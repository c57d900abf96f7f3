"""Study folders, grid files and plans."""
