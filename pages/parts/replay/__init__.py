"""Parts of the Replay screen."""
