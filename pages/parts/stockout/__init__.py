"""The parts of step 4."""
