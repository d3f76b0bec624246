"""What each product will sell, and how sure that is."""
