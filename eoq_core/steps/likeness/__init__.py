"""The signs that two products stand in for each other, and how they are weighed."""
