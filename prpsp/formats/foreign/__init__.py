"""Tables as people keep them, turned into the project's own kind. What could bear on the schedule is read or refused.

choices     the arguments by which a user settles what a file leaves open
headers     what a column's title suggests
units       lengths of time, and how many periods each unit has
cells       links, as they are written
table       which rows are the header, the activities, or neither
sheets      which sheet has the activities, and what the others hold
columns     which columns have the labels, the links and the durations
network     each activity's predecessors
outline     summary rows and inactive rows, which are no activities
timing      durations and lags in whole periods
resources   capacities and demands, as they are written
assignments which columns and sheets give those
leftovers   the columns, rows and sheets that are not used: refused, or named
rewriting   the steps in their order, and the table in our own form

Begin with `rewriting`. A column's `role` is what its title suggests, and its `use` is set by the step that reads it.
Each step sees only the columns that are still unused.
"""
