"""How numba compiles and caches kernels, and the arithmetic that vectorises."""
