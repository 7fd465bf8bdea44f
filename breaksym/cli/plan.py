"""Which input of a batch becomes which output, settled before anything is written.

An output's name depends on its own input's path and on nothing else in the batch. So a run that is resumed
with other arguments, or shared out among machines, agrees on every name.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from breaksym.cli.arguments import Batch, Job
from breaksym.cli.console import Console
from breaksym.cli.inputs import find_inputs
from breaksym.cli.receipt import Receipt
from breaksym.cli.targets import identity, is_foreign
from breaksym.core.errors import OptionError


def make_plan(batch: Batch, template: Job, console: Console) -> tuple[list[Job], list[Receipt]]:
    """The jobs to run, and the receipts that need no work. Raises `OptionError` if a file is at risk."""
    _check_out_dir(batch)
    found = [entry for source in batch.sources for entry in find_inputs(source, batch.out_dir, console)]
    outputs = _name_outputs([path for path, fault in found if fault is None], batch.out_dir)

    jobs = []
    settled = [
        Receipt(replace(template, input=path), "failed", error=fault) for path, fault in found if fault
    ]
    for path, output in outputs.items():
        job = replace(template, input=path, output=output, overwrite=False)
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


def _check_out_dir(batch: Batch) -> None:
    if os.path.lexists(batch.out_dir) and not os.path.isdir(batch.out_dir):
        raise OptionError(f"{batch.out_dir} is not a folder; choose another --out-dir")
    if identity(batch.out_dir) in map(identity, batch.sources):
        raise OptionError(f"{batch.out_dir} is also an input; choose another --out-dir")


def _name_outputs(paths: list[str], out_dir: str) -> dict[str, str]:
    """The output of each input. One that is named twice, say by itself and by its folder, is listed once."""
    inputs = {identity(path): path for path in paths}
    claims: dict[str, str] = {}
    outputs = {}
    for path in paths:
        output = output_of(path, out_dir)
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
        return Receipt(job, "skipped") if skip_existing and os.path.getsize(output) else None
    except OSError as error:
        return Receipt(job, "failed", error=f"{output}: {error.strerror}")
