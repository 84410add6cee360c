"""Users' files in, arrays out. Knows nothing of reweighting; `read.read_series` is the way in."""
