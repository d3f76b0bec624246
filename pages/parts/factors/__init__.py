"""The parts of step 3."""
