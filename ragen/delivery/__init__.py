"""All outputs into one folder, whole or not at all."""
