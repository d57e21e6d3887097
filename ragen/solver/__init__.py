"""The moment method: mesh, modes and Green's functions, and on those the periodic cell and the finite array."""
