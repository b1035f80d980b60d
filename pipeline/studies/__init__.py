"""One question each: inputs in, result objects out."""
