"""Assembly: the chains that best explain a list of masses, under one likelihood."""
