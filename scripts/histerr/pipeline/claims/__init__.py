"""Tables for the paper's claims beyond its three figures, one module each."""
