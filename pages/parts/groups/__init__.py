"""The parts of step 1."""
