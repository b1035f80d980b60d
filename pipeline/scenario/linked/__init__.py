"""Reading the tables that a scenario names into its document."""
