"""The widgets: the explorer with its tabs, and the schedule to drag by hand."""
