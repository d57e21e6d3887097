"""One cell among endless equal neighbours."""
