"""From tidy tables to the checked batches of series that jobs work on."""
