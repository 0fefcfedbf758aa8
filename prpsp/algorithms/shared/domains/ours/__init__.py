"""Our price test, a Lagrangian relaxation: `prices` has its arithmetic, and `price_test` applies that to a node."""
