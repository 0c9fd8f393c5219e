"""From Neo objects and units to packed float64 seconds: the only layer that converts."""
