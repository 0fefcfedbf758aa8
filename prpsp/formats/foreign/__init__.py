"""Tables as people keep them, turned into the project's own kind.

headers     what a column's title suggests
cells       durations and links, as they are written
columns     which column is which, by titles and contents
rewriting   the table in our own form, and notes on what that took
"""
