"""What every screen stands in: access, navigation, the session and shared widgets."""
