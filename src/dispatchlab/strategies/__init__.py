"""Ways to a proof that are faster than the plain model. Each may bound, fix or guide."""
