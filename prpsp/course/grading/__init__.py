"""`prpsp grade`: runs handed-in notebooks, and marks what they answer."""
