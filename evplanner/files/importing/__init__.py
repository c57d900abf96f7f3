"""From the tables that planners have to a study: nothing is guessed or left out without a word."""
