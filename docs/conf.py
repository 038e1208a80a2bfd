"""Sphinx settings. Build with `sphinx-build -W docs docs/_build`."""

import xgi_omnihype

project = "xgi-omnihype"
author = copyright = "The xgi-omnihype developers"
release = xgi_omnihype.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"  # `name` in a docstring is code, and a link where the name is documented
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_ivar = True

html_theme = "furo"
html_title = project
