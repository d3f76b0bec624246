"""Reports to print or to open in Excel."""
