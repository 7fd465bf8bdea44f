"""The tuned numbers of lifting. They decide what is tried and kept, never what is true.

Work is in the budget's steps, of which a few hundred million take a second. An effort above the default
stretches it in proportion.
"""

# What a block may look like.
MANY_INPUTS = 5
"""Fewer inputs are interchangeable by chance, in any formula."""
FEW_INPUTS = 100
"""A constraint that reads its inputs in both signs, such as a comparison of two numbers, has no more."""
MOST_INPUTS = 3000
MOST_ROWS = 60_000
"""Of a block that no proposer vouches for. A larger one is mostly the whole formula."""
ROWS_PER_PAIR = 40
"""No encoding has more rows for each pair of inputs."""
MANY_OWN = 100
"""So many do not form a sum by chance, even if it does not repeat."""
SHORT_CLAUSE = 3
LONGEST_CLAUSE = 8
"""The longest of most encodings, and the longest of any."""
USES_PER_VARIABLE = 50
"""On average over an encoded formula, most of whose variables are own and in a few rows each."""
FEWEST_SUBSETS = 10
"""At least three of five, the smallest count that is worth more than its clauses, has so many."""

# What a proposer may spend on blocks that show nothing.
CREDIT = 700_000
CREDIT_PER_LITERAL = 2
"""About ten small blocks, and a little more in a large formula."""
CREDIT_PER_ROW = 3000
"""What a convincing block earns."""
LONG_CREDIT = 3_000_000
"""For the long tries of all proposers together."""
MAJOR_SHARE = 0.25
MISSES_PER_KIND = 2
PROPOSING_PER_LITERAL = 50
"""For the proposer itself, on top of the long credit."""

# What one projection may take.
WORK_PER_BLOCK = 500_000
WORK_PER_ROW = 800
"""In a long try, for each row of all blocks of the kind. That is enough for counters and totalizers."""
LONG_WORK_PER_ROW = 4000
"""On top, up to the long credit. Networks and adders need that. A monotone block may take twice the sum."""
VOUCHED_WORK = 120_000_000
STEPS_PER_VARIABLE = 60_000
"""An encoding's diagrams grow steadily, so a variable that takes more ends a brief try."""

# The later steps.
WORK_FOR_INTEGERS = 5_000_000
INTEGER_WORK_PER_LITERAL = 4000
WORK_FOR_GATES = 150_000_000
SMALL_FORMULA = 1000
"""With fewer rows, a step costs too little to ask first whether it is likely to help."""
