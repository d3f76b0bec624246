"""Files and databases in; tidy tables, and an account of what was set aside, out."""
