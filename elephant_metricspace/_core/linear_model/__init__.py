"""Products with the van Rossum inner products of trials, without their matrix."""
