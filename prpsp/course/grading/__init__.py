"""`prpsp grade`: runs the notebooks that a class has handed in, and marks their answers.

hand_ins.py     finds the notebooks in a folder or a ZIP file
running.py      runs one notebook in a Jupyter kernel, under a time limit
reporting.py    is the part inside that kernel, which reports each check
marking.py      judges what was reported
roster.py       reads a class list or the export of a learning management system (LMS), and fills the latter in
whole_class.py  does all that for a class, and writes the table and the feedback
"""
