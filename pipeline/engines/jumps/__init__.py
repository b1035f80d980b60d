"""Events on time alone as exact jumps, which the kernel and AMICI make between their steps."""
