"""The search methods, one to a folder. No method imports another: `choice` combines them."""
