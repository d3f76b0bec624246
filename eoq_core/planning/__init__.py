"""Today's orders, and which outages would hurt most."""
