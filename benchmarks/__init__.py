"""The measurements behind the tables in docs/. Each module runs with `python -m`, and prints Markdown."""
