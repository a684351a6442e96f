"""Molecules whose pieces stay together, because disulfide bonds join them."""
