"""Whole things that a user hands over: a case folder, a plan, the actuals."""
