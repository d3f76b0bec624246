"""The parts of step 2."""
