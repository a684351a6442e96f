"""Reading a sample that resembles a known sequence, which becomes the prior of its chain."""
