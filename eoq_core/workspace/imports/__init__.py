"""How an added file joins what a workspace holds."""
