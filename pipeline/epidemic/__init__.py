"""The compiler of `[stages]`: a disease given as data becomes a declared model."""
