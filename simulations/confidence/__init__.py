"""The study behind the fitted map from a call's features to its probability."""
