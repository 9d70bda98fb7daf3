"""Turning points and the phases between them, for the components of a model or of a filter."""
