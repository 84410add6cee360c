"""The tiles engine, which spreads one run over the bits of many words."""
