"""Fixed filters and penalised trends."""
