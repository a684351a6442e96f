"""What every route asks of a peak list: its mass error, its chance matches and its pairs."""
