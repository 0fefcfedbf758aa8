"""Projects, their temporal analysis and the schedule check."""
