"""The 3-D model that every field solver's writer spells out. It knows nothing of file formats."""
