"""The search methods, one to a folder. No method imports another: `registry` combines them."""
