"""Z3 and cvc5 as judges of a script. Each gives its verdicts, with the word "error" for each complaint."""

import re

import cvc5
import z3

# In each solver's own units of work, so that a verdict does not depend on the machine.
Z3_EFFORT = 100_000
CVC5_EFFORT = 10_000

_REPLY = re.compile(r"^(?:(sat|unsat|unknown)\b|\((error) (?!.*(?:resource limit|canceled)))", re.MULTILINE)


def replies_in(text):
    return [verdict or error for verdict, error in _REPLY.findall(text)]


def ask_z3(text, patience=1):
    context = z3.Context()
    try:
        reply = z3.Z3_eval_smtlib2_string(
            context.ref(), f"(set-option :rlimit {patience * Z3_EFFORT})\n{text}"
        )
    except z3.Z3Exception as error:
        reply = error.value.decode(errors="replace") if isinstance(error.value, bytes) else error.value
    return replies_in(reply) or ["unknown"]


def ask_cvc5(text, patience=1):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(patience * CVC5_EFFORT))
    solver.setOption("incremental", str("(push" in text or text.count("(check-sat") > 1).lower())
    for option in "arrays-exp", "fp-exp", "fresh-binders":
        solver.setOption(option, "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    reply = ""
    try:
        while not (command := parser.nextCommand()).isNull():
            reply += command.invoke(solver, parser.getSymbolManager())
    except RuntimeError:
        return ["refused"]
    return replies_in(reply)


JUDGES = {"z3": ask_z3, "cvc5": ask_cvc5}
