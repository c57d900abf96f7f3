"""A grid operator's file: its voltages, its headroom, and which substation feeds each site."""
