"""The command line: `commands/` does the work, and `text/` puts the results into words."""
