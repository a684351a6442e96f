"""Studies and benchmarks. Run each as ``python -m simulations.NAME``."""
