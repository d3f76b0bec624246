"""The parts of the Orders screen."""
