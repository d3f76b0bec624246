"""The parts of the Range screen."""
