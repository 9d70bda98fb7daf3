"""Sphinx's settings. scripts/docs builds the site."""

import amb

project = "amb"
release = amb.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False  # so that two sums in dollars are not read as an equation
myst_heading_anchors = 4

add_module_names = False
autodoc_typehints = "none"  # the docstrings give each type in words
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
default_role = "literal"
smartquotes = False  # a value such as "x11", or a flag, must be shown as it is typed

html_theme = "furo"
html_title = f"amb {release}"
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["amb.css"]
