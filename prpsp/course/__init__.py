"""The labs' exercises: a sheet for each student, the answers for the lecturer, and a judge of searches."""

from prpsp.course.judging import judge
from prpsp.course.sheets import answers, sheet

__all__ = ["answers", "judge", "sheet"]
