"""The choices of a decomposition, and which of them the user made."""
