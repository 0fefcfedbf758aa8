"""A library for the algorithms that keep a set W_i of allowed start times (a domain) for each activity i.

It serves `relaxation`, `constructive` and `generation_schemes`, and is no algorithm itself.

tables, building        the project as arrays
windows                 earliest and latest schedules within W, and minimum consumptions
placing                 eligible activities, and dominance between start times
space                   the nodes, settings and events of a tree search over W
consistency, bounding   the consistency tests and lower bounds of Watermeyer and Zimmermann
narrator                the sentences for the steps that these searches share
ours/                   the price test, a Lagrangian relaxation that is in none of the papers

The papers' symbols recur in all of these. Activity 0 is the project's start, and n+1 its end.

W, W_i          the allowed starts, of all activities and of activity i
ES(W), LS(W)    the earliest and the latest schedule within W that meets the time lags (is "time-feasible")
S, C            a node's schedule, which is ES(W), and the set of activities that have been scheduled
UB              the best makespan so far
usage           how many of a resource's restricted periods an activity covers, r^u_ik(t)
consumption     usage times demand, r^c_ik(t); its sum over the activities may not exceed the capacity R_k
"""
