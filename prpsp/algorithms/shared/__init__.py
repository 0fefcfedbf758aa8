"""Libraries that several algorithms use. None of them is an algorithm itself.

domains/   sets of allowed starts with their propagators, for the papers on partially renewable resources
layout     a project with modes as arrays, for `learning`, `serial-scheme` and `precedence-tree`
"""
