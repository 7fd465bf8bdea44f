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
FEW_OWN = 8
"""So many own variables make a gate or a small comparison."""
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
CREDIT_FOR_REPEATS = 3_000_000
"""On top, in proportion to the share of the rows that its most repeated kind covers."""
CREDIT_PER_ROW = 3000
"""What a convincing block earns."""
LONG_CREDIT = 3_000_000
"""For the long tries of all proposers together."""
MISSES_PER_KIND = 2
PROPOSING_PER_LITERAL = 50
"""For the proposer itself, on top of the long credit."""

# What one projection may take.
WORK_PER_BLOCK = 500_000
WORK_PER_ROW = 400
"""Enough for counters and totalizers."""
LONG_WORK_PER_ROW = 8000
"""Of all blocks of the kind, since one projection serves them all. Networks and adders need that."""
LONGEST_WORK = 30_000_000
LONGEST_WORK_PER_ROW = 200
STEPS_PER_VARIABLE = 60_000
"""An encoding's diagrams grow steadily, so a variable that takes more ends a brief try."""

# The later steps.
WORK_FOR_INTEGERS = 10_000_000
INTEGER_WORK_PER_LITERAL = 5000
MOST_PLAIN_LITERALS = 4_000_000
"""In a larger formula without any other encoding, even the first look for integers takes a second."""
WORK_FOR_GATES = 150_000_000
SMALL_FORMULA = 3000
"""With fewer rows, a step costs too little to ask first whether it is likely to help."""
