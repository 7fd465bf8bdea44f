"""The tuned numbers of lifting. They decide what is tried and kept, never what is true.

They were chosen so that `scripts/benchmark.py --encoded` and `--modelled` lose no file, and the public files
cost least. Work is in the budget's steps, of which a few hundred million take a second. An effort above the
default stretches it in proportion.
"""

SMALL_FORMULA = 1000
"""With fewer rows, a step costs too little to ask first whether it is likely to help."""
SAMPLE = 100
"""So many variables answer such a question, or a sixth as many where each has many rows."""
ENCODED_SHARE, MAJOR_SHARE = 0.5, 0.125
"""Of the rows: what a proposer's doubtful kinds must cover to be followed, and what a major kind covers."""

# What a block may look like.
MANY_INPUTS = 5
"""Fewer inputs are interchangeable by chance, in any formula."""
FEW_INPUTS = 100
"""A constraint that reads its inputs in both signs, such as a comparison of two numbers, has no more."""
MANY_OWN = 100
"""So many own variables do not form a sum by chance, even if it does not repeat."""
MOST_ROWS = 60_000
"""Of a block that does not repeat, and that no proposer vouches for. A larger one is the whole formula."""
ROWS_PER_PAIR = 40
"""No encoding has more rows for each pair of inputs."""
SHORT_CLAUSE, LONGEST_CLAUSE = 3, 8
"""The longest of most encodings, and the longest of any."""
USES_PER_VARIABLE = 50
"""On average over an encoded formula, most of whose variables are own and in a few rows each."""

# What a proposer may spend on blocks that show nothing.
CREDIT, CREDIT_PER_LITERAL = 700_000, 2
"""About ten small blocks, and a little more in a large formula."""
CREDIT_PER_ROW = 3000
"""What a convincing block earns."""

# What one attempt may take.
BRIEF_WORK, LONG_WORK, MOST_WORK = 500_000, 3_000_000, 150_000_000
"""For any block; for a likely one, and for a proposer itself; for one that is vouched for, and for gates."""
WORK_PER_ROW, LONG_WORK_PER_ROW = 800, 4000
"""Counters and totalizers need the first. Networks and adders need the second, as do tables for a literal."""
STEPS_PER_VARIABLE = 60_000
"""An encoding's diagrams grow steadily, so an own variable that takes more ends a brief try."""

# Integers and their tables.
BIT_SHARE, PLAIN_BIT_SHARE = 0.2, 0.75
"""Of the variables; the second in a large formula with few recovered constraints."""
MOST_BITS, MOST_VALUES = 200, 64
"""An integer may have more values if it has as many bits."""
MOST_INTEGERS, MOST_BOOLEANS, LARGEST_TABLE = 3, 6, 1 << 16

# Gates.
GATE_SHARE, FULL_GATE_SHARE = 0.6, 0.1
"""Of a circuit's variables. Z3 leaves few gates, but defines them in full, and then they are read alone."""
CHAINED_SHARE = 0.15
"""Of the gates, those that may hide an order. Arithmetic has up to 0.11, and Kodkod's circuits from 0.24."""
LARGEST_CONE = 2000
MOST_PRODUCTS, MOST_PAIRS = 1000, 100_000
"""The clauses that one clause is multiplied out to, and those that all at-most-ones are spelled out in."""
