"""The kinds of file that planners have, each read into a table."""
