"""The paper's results, measured. Run as python -m simulations.paper."""
