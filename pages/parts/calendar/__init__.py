"""The parts of the Calendar screen."""
