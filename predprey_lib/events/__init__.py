"""Runs in which something sudden happens: a pulse, a death, a blow-up or a threshold.

`timetable` works out beforehand the switches that depend on time alone. `stepwise` watches for
all the rest as the run goes, with `sliding` for the thresholds.
"""
