"""The changes that a person can make to a workspace."""
