"""A total and its parts: the direct and the indirect adjustment, and parts that add up."""
