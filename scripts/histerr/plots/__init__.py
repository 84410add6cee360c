"""Tables in, figures out. No physics."""
