"""What past stockouts show of buyers switching. Steps 2 and 3 both read it."""
