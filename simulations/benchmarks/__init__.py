"""Speed beside peers, each as a ratio within one run."""
