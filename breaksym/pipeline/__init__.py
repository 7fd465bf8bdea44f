"""Which steps run, in which order and under which budget. Every caller comes in through `entry.py`."""
