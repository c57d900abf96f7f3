"""A roll-out: one layout a phase, of which each keeps all that the one before has built."""
