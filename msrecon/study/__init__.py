"""Scoring, sweeps and experiment planning."""
