"""The engines: each turns structures into blocks of work behind one protocol."""
