"""Files: instances, rows, matrices and pictures."""
