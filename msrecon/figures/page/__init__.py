"""The parts of the HTML report, with its style sheet and its scripts."""
