"""The drawing tools that all pictures use: shapes, arrows, labels that do not overlap, and conversion to SVG."""
