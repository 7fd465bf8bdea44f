from breaksym.core.arrays import Ints, Longs, Mask

def components(
    items: Ints, starts: Longs, owners: Ints, firsts: Longs, own: Mask
) -> tuple[Ints, Longs, Longs, Longs]:
    """The rows that `own` variables connect, part by part. For each part, where its rows end, how many other
    variables it has, and a hash of their literals."""

def closed_parts(
    owners: Ints, firsts: Longs, rows: int, variables: Ints, numbers: Ints
) -> tuple[Ints, Longs, Longs, Longs, Longs, Mask]:
    """Take `variables` from the last down, and let each join its rows into one part.

    A part is *closed* if its rows are neighbours, or the `numbers` of its variables are; -1 is no number.
    Returns the rows in an order that keeps every part together. For each closed part at the time when it
    stops growing by itself, also where it starts there, how many rows and variables it has, the least of
    their places, and whether it is likely to be a piece of a larger one.
    """
