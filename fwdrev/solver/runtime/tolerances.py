"""How close counts as equal. Money is in the solver's own unit (`problem/money.py`), unless it is a proof's."""

# Tours
ROUNDING = 1e-9  # minutes, km, money or shares: what a few float operations can lose
TIME_TOLERANCE = 1e-6  # minutes that a tour may be late: legs add up with rounding errors
SEARCH_TIME_TOLERANCE = TIME_TOLERANCE / 2  # so that a tour which a kernel accepts also passes when it is driven
TRAFFIC_SLACK = 1e-8  # minutes that a day loses to rounding when it is driven through traffic, back and forth
WEIGHT_TOLERANCE = 1e-6  # kg that a truck may be too heavy: weights with decimals add up with rounding errors
SEARCH_WEIGHT_TOLERANCE = WEIGHT_TOLERANCE / 2  # as for time
IMPROVEMENT = 1e-7  # of money: a plan that saves less is no better

# Linear programs
ZERO = 1e-6  # of an LP variable: ten times HiGHS's own feasibility tolerance
FRACTIONAL = 1e-5  # of a sum of variables: further from a whole number, it can be branched on
WHOLE = 1e-4  # trunk trucks: this near to a whole number, they are passed to the annealing
FAINTLY_INFEASIBLE = 1e-5  # of the artificials: a unit in millions, which branching settles and no penalty would
TRIAL_FEASIBILITY = 1e-5  # of a variable or a reduced cost in a trial branch, which is in single precision
TRIAL_PIVOT = 1e-4  # the least there
MIP_FEASIBILITY = 1e-7  # of a row or a whole number, in the closing MIP: as strict as the LP
MIP_EXACT_UNITS = 10**6  # in the day; beyond it, that tolerance can hide a unit

# Pricing
REDUCED_COST_NOISE = 1e-10  # of money: smaller duals are zero, and a label this much dearer still dominates
CEILING_MARGIN = 1e-6  # of money: tours this far beyond the gap are kept too, as reduced costs are rounded
TIE_GRAIN = 1e-12  # of money: up to 1,000 of these are added to an arc, to break ties between orders
LEAST_PROGRESS = 1e-4  # of the day: if an arc takes less time, a path could circle almost without end

# Proofs
MAX_UNITS_TOLERANCE = 0.25  # units of goods: however large the day, a proof misses none
PROOF_TOLERANCE = 4e-4  # of money: by this much `optimal` may miss, well below a cent
PROOF_SHARE = 1e-9  # of the cost, on top of that: the precision of a Lagrangian bound
PAID_TOLERANCE = 2 * TIME_TOLERANCE  # minutes a visit, whose wages come on top too
PRICING_SHARE = 0.1  # of those three, that tours overlooked by pricing may use up
MONEY_GRAIN = 1e-6  # of money: the finest step that prices are searched for

# Plans
DECIMALS = 6  # of the minutes, km and money in plan.json
SAME_TOUR = 1e-4  # minutes or money: a rerun's tour that differs by less is unchanged
