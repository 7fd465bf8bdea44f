"""The cactus plot: how many files each contender solves within a given time."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from bench.contenders import is_ours
from bench.report import Field

CREATOR = "breaksym benchmark"


def check_target(path: Path) -> None:
    """Refuse before a long run what would go wrong after it. Only an earlier plot is ever replaced."""
    if not find_spec("matplotlib"):
        raise ValueError("the plot needs matplotlib: pip install matplotlib")
    if path.suffix != ".svg" or not path.parent.is_dir():
        raise ValueError(f"{path}: the plot must be an .svg file in a folder that exists")
    if path.exists() and CREATOR.encode() not in path.read_bytes():
        raise ValueError(f"{path} exists and is not a plot of ours; remove it first")


def plot(field: Field, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for name, runs in field.items():
        times = sorted(run.total_s for run in runs.values() if run.solved)
        limit = max(run.limit_s for run in runs.values())
        axes.step(
            [0, *times, limit],
            [*range(len(times) + 1), len(times)],
            where="post",
            label=f"{name} ({len(times)})",
            linewidth=2.2 if is_ours(name) else 1.2,
        )
    axes.set(xlabel="seconds, preprocessing included", ylabel="files solved")
    axes.margins(x=0)
    axes.locator_params(axis="y", integer=True)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    # Text as text keeps the file small; with a fixed salt and no date, the same results give the same bytes.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": CREATOR}):
        figure.savefig(path, metadata={"Creator": CREATOR, "Date": None})
