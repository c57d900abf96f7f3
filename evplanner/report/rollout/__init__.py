"""The hand-over of a roll-out: its build list as CSV, GeoJSON, a workbook and a report."""
