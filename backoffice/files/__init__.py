"""Files that are not of one known kind: a whole seller's workbook, and whatever is dropped on the dashboard."""
