"""Step 1: candidate groups of substitutes."""
