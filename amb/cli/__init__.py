"""The command line. Nothing numerical is imported until a command runs, so help is immediate."""

from amb.cli.app import main

__all__ = ["main"]
