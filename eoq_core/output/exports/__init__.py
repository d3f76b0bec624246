"""Files for spreadsheets and other systems."""
