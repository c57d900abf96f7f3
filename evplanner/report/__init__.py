"""What a planner hands over: CSV files, GeoJSON, a workbook and a report."""
