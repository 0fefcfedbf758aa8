"""Going through a trace, without any widget: what shows at a step, and what a student can do there."""
