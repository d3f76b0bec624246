"""The signs that two products stand in for each other, which steps 1 and 2 weigh."""
