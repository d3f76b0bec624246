"""Ordering through past days, knowing on each only what was known then."""
