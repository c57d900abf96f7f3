"""How a plan fares once it is built: at the peak hour, over a year, and as demand grows."""
