"""What checks the work of others: `verify`, `equivalent` and `audit`."""
