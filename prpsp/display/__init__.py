"""How any part of the package shows text: tables, the progress line, and whether it runs in a notebook."""
