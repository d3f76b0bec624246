"""Step 3: when products were out, and where their demand went."""
