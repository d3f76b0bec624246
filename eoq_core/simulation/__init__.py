"""Scenarios, the one engine that runs them, and the reorder policies."""
