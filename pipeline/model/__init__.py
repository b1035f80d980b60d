"""A compiled model: its declaration, its runs and gradients, and the outcomes of plans."""
