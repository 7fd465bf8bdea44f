"""Problems with known symmetry, for tests and benchmarks.

`cnf`, `weighted`, `quantified` and `smt` state the problems, with the help of `builder` and `cardinality`.
`catalogue` makes one from its name and sizes, and `sets` lists those that the benchmarks use.
`nearly` adds exceptions to them.
`modelled` states problems in CPMpy, and leaves the clauses to the real encoders.
"""
