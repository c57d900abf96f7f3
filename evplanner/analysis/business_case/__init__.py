"""What the new chargers earn and cost over the years, and whether that repays them."""
