"""`python -m amb`."""

from amb.cli import main

if __name__ == "__main__":
    main()
