"""From the features of a route's calls to their probabilities, in one way for all routes."""
