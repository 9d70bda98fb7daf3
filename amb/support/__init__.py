"""What every package needs: shared types, checks of arguments, notes, and the wording of lists and numbers."""
