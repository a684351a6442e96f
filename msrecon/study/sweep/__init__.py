"""Run a grid of simulated experiments, keep every outcome and report the rates."""
