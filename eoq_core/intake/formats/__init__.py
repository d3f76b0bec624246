"""Files of any format or encoding, as grids of cells."""
