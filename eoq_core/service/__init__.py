"""Inputs as of a day, and the results that follow: what pages and the API both call."""
