"""What the workflow's rules do, kept here so that tests can reach it."""
