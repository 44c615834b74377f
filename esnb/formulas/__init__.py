"""How one NumPy formula also serves SymPy, mpmath and Numba. Internal."""
