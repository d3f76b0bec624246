"""The parts of the Product screen."""
