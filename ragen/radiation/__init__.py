"""A far field from the cells' states, by any model, and the lobes in it. It knows nothing of goals."""
