"""The labs' exercises: a sheet for each student, and the answers for the lecturer."""

from prpsp.course.sheets import answers, sheet

__all__ = ["answers", "sheet"]
