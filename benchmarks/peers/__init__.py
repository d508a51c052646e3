"""PyVRP, VROOM, OR-Tools and Kayros on our cases. They plan the tours; `completion` adds the trunk trips.

Nothing is imported here: OR-Tools bundles another HiGHS, so it must never meet `completion` in one process.
"""
