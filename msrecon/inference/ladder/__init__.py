"""Read an intact protein from its b/y and c/z fragment ladders."""
