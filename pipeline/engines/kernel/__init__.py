"""The kernel: rate expressions lowered to flat tapes that Numba runs."""
