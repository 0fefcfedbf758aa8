"""Start-time restrictions W, and all that the algorithms for partially renewable resources do with them."""
