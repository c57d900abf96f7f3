"""Controls, maps and charts that more than one page uses."""
