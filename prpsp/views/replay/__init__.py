"""The explorer's logic, without any widget: what shows at each step of a trace, and what a student can do there."""
