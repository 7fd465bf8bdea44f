"""Programs written for PySAT, with only the import changed."""

import inspect
import pickle
from itertools import combinations

import pytest
from pysat import solvers as plain
from pysat.engines import BooleanEngine
from pysat.examples import hitman, rc2
from pysat.examples.genhard import PHP
from solver_helpers import eager

from breaksym import OptionError, Solver, solvers

BACK_ENDS = [
    name
    for name, value in vars(plain).items()
    if inspect.isclass(value) and hasattr(value, "solve") and name[0] != "_" and name != "Solver"
    if name != "Ergo" or plain.ergo_present
]


def test_every_public_name_of_pysat_is_there():
    assert {name for name in vars(plain) if not name.startswith("_")} <= set(solvers.__all__)
    assert solvers.Solver is Solver
    assert solvers.NoSuchSolverError is plain.NoSuchSolverError


@pytest.mark.parametrize("name", BACK_ENDS)
def test_each_back_ends_class_is_pysats_and_breaks_symmetry(name):
    kind = getattr(solvers, name)
    assert pickle.loads(pickle.dumps(kind)) is kind
    with kind(PHP(14).clauses, True) as solver:
        assert isinstance(solver, getattr(plain, name))
        assert type(solver.solver) is getattr(plain, name)
        assert solver.solve() is False
        assert solver.time() > 0


def test_a_back_ends_own_methods_and_arguments_work():
    with solvers.Glucose42([[1, 2]], False, False, True) as solver:
        solver.set_rnd_seed(7)
        assert solver.solve([-1, -2]) is solver.status is False
        assert solver.get_proof() is not None
    with pytest.raises(TypeError):
        solvers.Glucose4(name="m22")


@pytest.mark.parametrize("name", ["Solver", "Glucose4", "Cadical195"])
def test_a_subclass_is_called_exactly_when_pysat_would_call_it(name):
    def calls(module):
        seen = []

        class Logging(getattr(module, name)):
            def add_clause(self, clause, no_return=True):
                seen.append(list(clause))
                return super().add_clause(clause, no_return)

            def solve(self, assumptions=()):
                seen.append("solve")
                return super().solve(assumptions)

        with Logging(bootstrap_with=[[1, 2]]) as solver:
            solver.append_formula([[-1, -2]])
            return sorted(solver.enum_models()), seen

    assert calls(solvers) == calls(plain)


@pytest.mark.parametrize("literals", [range(1, 4), {1, 2, 3}, (1, 2, 3)])
def test_any_collection_holds_the_literals_of_a_bound(literals):
    with eager("minicard", [[1], [2], [literals, 1]]) as solver:
        assert solver.solve() is False


@pytest.mark.parametrize(("bound", "answer"), [(1.0, False), (1.25, True)])
def test_weights_need_not_be_whole(bound, answer):
    with eager("cadical195", [[1], [2]]) as solver:
        solver.activate_atmost()
        solver.add_atmost([1, 2, 3], bound, weights=[0.6, 0.6, 0.6])
        assert solver.solve() is answer


@pytest.mark.parametrize("symmetry", [{}, {"patience": 0}])
def test_a_propagator_may_switch_itself_off_in_mid_search(symmetry):
    with Solver("cadical195", [[1, 2, 3], [4, 5, 6]], symmetry=symmetry) as solver:
        engine = BooleanEngine([("linear", [[1, 2, 3, 4, 5, 6], 5])], adaptive=True)
        solver.connect_propagator(engine)
        engine.setup_observe(solver)
        assert len(list(solver.enum_models())) == 48


def test_installing_lasts_for_the_block_alone():
    before = plain.Solver
    with solvers.installed():
        assert issubclass(rc2.Solver, Solver)
        with solvers.installed(patience=5):
            assert rc2.Solver is plain.Solver
    assert rc2.Solver is plain.Solver is before
    with pytest.raises(OptionError), solvers.installed(speed=1):
        pass


@pytest.mark.parametrize("kind", ["sorted", "lbx", "mcsls", "sat"])
def test_hitman_lists_the_same_sets(kind):
    def minimal_sets():
        with hitman.Hitman(list(map(list, combinations(range(1, 7), 3))), solver="mgh", htype=kind) as tool:
            return sorted(map(sorted, tool.enumerate()))

    expected = minimal_sets()
    with solvers.installed(patience=0):
        assert minimal_sets() == expected
    assert len(expected) == 15


def test_cpmpy_solves_through_our_solver():
    cpmpy = pytest.importorskip("cpmpy")
    for birds, answer in (14, False), (13, True):
        cells = cpmpy.boolvar(shape=(birds, 13))
        model = cpmpy.Model([cpmpy.any(row) for row in cells], [cpmpy.sum(hole) <= 1 for hole in cells.T])
        with solvers.installed():
            solver = cpmpy.SolverLookup.get("pysat", model)
        assert isinstance(solver.pysat_solver, Solver)
        assert solver.solve(time_limit=100) is answer
        assert answer or solver.pysat_solver.symmetry_stats.added_clauses  # a time-out is False too
