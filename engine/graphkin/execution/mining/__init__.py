"""What MINE needs between the store and the search."""
