"""Tables as people keep them, turned into the project's own kind.

headers     what a column's title suggests
cells       durations and links, as they are written
table       which rows are the header, the activities, or neither
columns     which column is which, by titles and contents
network     each activity's predecessors
outline     summary rows, which stand for the rows under them
rewriting   the table in our own form, and notes on what that took
"""
