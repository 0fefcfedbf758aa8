"""What the three papers on partially renewable resources share: each activity's set W_i of allowed starts.

tables, building        the project as arrays
windows                 ES(W), LS(W) and the least consumptions
placing                 which activities are eligible, and which starts dominate
space                   the nodes of a search over W
consistency, bounding   the tests and bounds of Watermeyer and Zimmermann
ours/                   the price test, which is in no paper
"""
