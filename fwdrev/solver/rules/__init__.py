"""The rules of a tour, each written once: a summary of a stretch of it, and the join of two summaries.

The annealing joins a prefix, a visit and a suffix. A label is a prefix. A timetable is a fold. All are plain functions
in Python, and inlined in kernels, where the fields that a caller does not read cost nothing.
(Vidal, Crainic, Gendreau and Prins 2013 and 2014.)
"""
