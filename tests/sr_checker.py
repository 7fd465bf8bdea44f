"""A plain checker for DSR proofs, written for clarity. It shares no code with breaksym."""

from collections import Counter

TRUE, FALSE = "true", "false"


def parse_text(text):
    """The lines, each as (is a deletion, numbers without the closing 0)."""
    lines = [line.split() for line in text.splitlines() if line.strip()]
    assert all(words[-1] == "0" for words in lines)
    return [(words[0] == "d", [int(word) for word in words[words[0] == "d" : -1]]) for words in lines]


def parse_binary(data):
    lines = []
    for line in data.split(b"\0")[:-1]:
        assert line[:1] in (b"a", b"d")
        numbers, number, shift = [], 0, 0
        for byte in line[1:]:
            number |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                numbers.append(-(number // 2) if number % 2 else number // 2)
                number = shift = 0
        lines.append((line[:1] == b"d", numbers))
    return lines


def check(formula, lines):
    """The clause set at the end of the proof, or None if a line is not redundant."""
    clauses = Counter(map(frozenset, formula))
    for deletion, numbers in lines:
        clause, witness = split(numbers)
        if deletion:
            clauses -= Counter([clause])
        elif is_redundant(set(clauses), clause, witness):
            clauses[clause] += 1
        else:
            return None
    return set(clauses)


def split(numbers):
    """A line is `clause [p true-literals [p from to ...]]`, where p is the clause's first literal."""
    if not numbers:
        return frozenset(), {}
    pivot = numbers[0]
    parts = [[pivot]]
    for number in numbers[1:]:
        if number == pivot and len(parts) < 3:
            parts.append([])
        else:
            parts[-1].append(number)
    clause, true, mapping = [*parts, [], []][:3]
    witness = {}
    for literal in [pivot, *true]:
        witness[literal], witness[-literal] = TRUE, FALSE
    for source, target in zip(mapping[::2], mapping[1::2], strict=True):
        witness[source], witness[-source] = target, -target
    return frozenset(clause), witness


def is_redundant(clauses, clause, witness):
    assumed = propagate(clauses, {-literal for literal in clause})
    if assumed is None:
        return True
    for old in clauses | {clause}:
        new = frozenset(witness.get(literal, literal) for literal in old) - {FALSE}
        if TRUE in new or new in clauses:
            continue
        if propagate(clauses, assumed | {-literal for literal in new}) is not None:
            return False
    return True


def propagate(clauses, true):
    """All that follows from the `true` literals by unit propagation, or None on a conflict."""
    true = set(true)
    if any(-literal in true for literal in true):
        return None
    size = None
    while size != len(true):
        size = len(true)
        for clause in clauses:
            if true.isdisjoint(clause):
                left = [literal for literal in clause if -literal not in true]
                if not left:
                    return None
                if len(left) == 1:
                    true.add(left[0])
    return true
