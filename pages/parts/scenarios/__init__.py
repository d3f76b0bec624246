"""The parts of the Scenarios screen."""
