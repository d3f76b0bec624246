"""What is known of each product: its terms, its stock and its supply."""
