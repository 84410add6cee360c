"""A user's runs: averages at other temperatures, their intervals, and where to trust them."""
