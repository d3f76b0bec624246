"""Facts as sentences and tables. All text is plain: escape it to show it."""
