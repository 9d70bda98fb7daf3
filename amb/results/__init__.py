"""The public classes, and the calls that make them."""
