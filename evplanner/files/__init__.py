"""Reading and writing: tables, studies, saved scenarios and planners' own files."""
