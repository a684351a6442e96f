"""Estimating the parameters of the model from a draft sequence."""
