"""How a plan fares once it is built: at the peak hour, and over a year."""
