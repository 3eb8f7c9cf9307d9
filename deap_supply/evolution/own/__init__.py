"""What a user's own code needs of a run: an `evaluate` that may be slow or noisy, and genes beside the model's."""
