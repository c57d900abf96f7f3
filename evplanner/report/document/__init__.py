"""The report: one HTML file for a plan or a roll-out, whose first two printed pages stand alone."""
