"""What chargers cost: the ready price lists, which prices are placeholders, and a budget to match."""
