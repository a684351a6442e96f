"""From a finished draft to a result that claims no more than the peaks support."""
