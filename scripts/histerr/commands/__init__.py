"""What the subcommands of `histerr` do and print."""
