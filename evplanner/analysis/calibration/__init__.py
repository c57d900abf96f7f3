"""What a log of charging sessions says of a study."""
