"""The search for plans: construction, annealing, and neighbourhoods solved anew."""
