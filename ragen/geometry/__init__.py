"""Where things are: the lattice, the cells on it, and the stack. It knows nothing of files or fields."""
