"""Sample series and the papers' models, by name."""
