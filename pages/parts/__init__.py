"""The parts that screens are made of: a folder a screen, and the shell around them."""
