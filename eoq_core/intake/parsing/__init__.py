"""Cells as typed values, and the rows that cannot be used."""
