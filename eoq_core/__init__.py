"""What to reorder, and when, once a stockout sends buyers to substitutes."""
