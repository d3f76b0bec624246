"""Where a grid has its header and its data, and which column is which."""
