"""The workspaces of JDemetra+, versions 2 and 3."""
