"""Every saved format, written out key by key. No class of the package decides what a file holds."""
