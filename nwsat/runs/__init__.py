"""Work units, the record of a run, and the executors that carry it out."""
