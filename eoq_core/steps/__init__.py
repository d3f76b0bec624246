"""The five steps, as pure functions on tidy tables."""
