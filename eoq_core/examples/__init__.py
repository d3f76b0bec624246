"""The published example and the simulated demo pharmacy."""
