"""Our addition: a search on release dates and latest starts that learns from its dead ends."""
