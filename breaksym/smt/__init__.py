"""SMT-LIB: symmetries of uninterpreted symbols, found on a graph of terms and broken by assertions."""
