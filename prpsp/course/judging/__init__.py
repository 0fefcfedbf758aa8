"""`course.judge`: tries a search on small projects, shrinks a failure, and finds the node that caused it."""
