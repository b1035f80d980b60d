"""Final sizes, stockpiles and critical coverage, without integration."""
