"""The means of drawing: shapes, text that does not collide, and SVG."""
