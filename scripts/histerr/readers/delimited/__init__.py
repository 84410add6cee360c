"""The guesser for plain column text."""
