"""Which input of a batch becomes which output, settled before anything is written.

An output's name depends on its own input's path and on nothing else in the batch. So a run that is resumed
with other arguments, or shared out among machines, agrees on every name.
"""

from __future__ import annotations

import os
import re
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from breaksym.cli.arguments import Batch, Job
from breaksym.cli.console import Console
from breaksym.cli.inputs import find_inputs
from breaksym.cli.receipt import Receipt
from breaksym.cli.report import options_line
from breaksym.cli.targets import identity, is_foreign
from breaksym.core.errors import InputError, OptionError
from breaksym.formats.streams import read_text

_OPENING = 1 << 16


def make_plan(batch: Batch, template: Job, console: Console) -> tuple[list[Job], list[Receipt]]:
    """The jobs to run, and the receipts that need no work. Raises `OptionError` if a file is at risk."""
    if batch.out_dir is not None:
        _check_out_dir(batch.out_dir, batch.sources)
    found = [entry for source in batch.sources for entry in find_inputs(source, batch.out_dir, console)]
    paths = [path for path, fault in found if fault is None]
    jobs = []
    settled = [
        Receipt(replace(template, input=path), "failed", error=fault) for path, fault in found if fault
    ]
    if batch.out_dir is None:
        return [replace(template, input=path) for path in {identity(x): x for x in paths}.values()], settled
    suffix = ".sol" if template.setup else ".sym" if template.symmetries else ".icnf" * bool(template.cubes)
    for path, output in _name_outputs(paths, batch.out_dir, suffix).items():
        options = replace(template.options, proof=template.options.proof and f"{output}.dsr")
        job = replace(template, input=path, output=output, overwrite=False, options=options)
        if receipt := _settle(job, output, batch.skip_existing):
            settled.append(receipt)
        else:
            jobs.append(job)
    return jobs, settled


def output_of(path: str, out_dir: str) -> str:
    """`path` repeated below `out_dir`: from the working directory if it lies there, else from the root."""
    absolute, here = Path(os.path.abspath(path)), Path.cwd()
    start = here if absolute.is_relative_to(here) else absolute.anchor
    return os.path.join(out_dir, absolute.relative_to(start))


def _check_out_dir(out_dir: str, sources: list[str]) -> None:
    if os.path.lexists(out_dir) and not os.path.isdir(out_dir):
        raise OptionError(f"{out_dir} is not a folder; choose another --out-dir")
    if identity(out_dir) in map(identity, sources):
        raise OptionError(f"{out_dir} is also an input; choose another --out-dir")


def _name_outputs(paths: list[str], out_dir: str, suffix: str) -> dict[str, str]:
    """The output of each input. One that is named twice, say by itself and by its folder, is listed once."""
    inputs = {identity(path): path for path in paths}
    claims: dict[str, str] = {}
    outputs = {}
    for path in paths:
        output = output_of(path, out_dir) + suffix
        if victim := inputs.get(identity(output)):
            raise OptionError(
                f"the output of {path} would replace the input {victim}; choose another --out-dir"
            )
        owner = claims.setdefault(os.path.realpath(output), path)
        if identity(owner) != identity(path):
            raise OptionError(f"{owner} and {path} would both be written to {output}")
        if owner == path:
            outputs[path] = output
    return outputs


def _settle(job: Job, output: str, skip_existing: bool) -> Receipt | None:
    """The receipt, if what is already at `output` settles the job."""
    if not os.path.exists(output):
        return None
    try:
        if not os.path.isfile(output) or is_foreign(output, job.input):
            refusal = f"{output} exists and breaksym did not write it; move it or choose another --out-dir"
            return Receipt(job, "failed", error=refusal)
        # Outputs appear whole or not at all, so one that has begun is complete.
        return _skipped(job, output) if skip_existing and os.path.getsize(output) else None
    except OSError as error:
        return Receipt(job, "failed", error=f"{output}: {error.strerror}")


def _skipped(job: Job, output: str) -> Receipt:
    """With what the output's opening comments tell."""
    opening = ""
    with suppress(InputError), closing(read_text(output)) as pieces:
        opening = bytes(next(pieces, b"")[:_OPENING]).decode(errors="surrogateescape")
    then, now = re.search(r"(?m)^[c*;] (options: .*)", opening), options_line(job)
    answer, messages = re.search(r"(?m)^c answer: (\w+)", opening), []
    if then and (changed := set(re.split(" (?=--)", then[1])) ^ set(re.split(" (?=--)", now))):
        flags = ", ".join(sorted({flag.split()[0] for flag in changed}))
        messages.append(f"warning: {output} is kept, though it was made with other options ({flags})")
    return Receipt(job, "skipped", messages=messages, answer=answer and answer[1])
