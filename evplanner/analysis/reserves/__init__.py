"""Where to build if a station's site falls through."""
