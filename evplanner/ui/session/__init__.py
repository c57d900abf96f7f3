"""What one browser tab is working on, and how it is found again."""
