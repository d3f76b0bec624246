"""Step 2: which pairs of a group depend on each other."""
