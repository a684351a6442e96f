"""Learn a laboratory from the measured masses of a known protein."""
