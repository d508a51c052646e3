"""From a solution to the plan: times, names and remedies."""
