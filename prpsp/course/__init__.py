"""The labs' exercises: a sheet for each student, answers and exercises for the lecturer, and a judge of searches."""

from prpsp.course.catalogue import exercise
from prpsp.course.exercises import Exercise
from prpsp.course.judging.judgement import judge
from prpsp.course.sheets import answers, sheet

__all__ = ["Exercise", "answers", "exercise", "judge", "sheet"]
