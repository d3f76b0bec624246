"""When each product was on the shelf, so that its sales count as its demand."""
