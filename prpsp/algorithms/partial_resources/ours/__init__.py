"""Our price test: `prices` has its arithmetic, and `price_test` applies that to a node."""
