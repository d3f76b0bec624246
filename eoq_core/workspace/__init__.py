"""What a team has loaded and edited, and its storage."""
