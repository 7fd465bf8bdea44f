"""From a formula to its answer, on one core, many, or a cluster. Start reading at `run.py`."""
