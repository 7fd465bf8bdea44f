"""What became of one file of a batch, and its line of JSON."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Literal

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.core.stats import Stats


@dataclass(frozen=True)
class Receipt:
    job: Job
    status: Literal["written", "skipped", "failed"]
    stats: Stats | None = None
    error: str | None = None
    messages: list[str] = field(default_factory=list)
    """What the job would have said on standard error, had it run alone and with -v. The summary is last."""

    @property
    def warnings(self) -> list[str]:
        return [text.removeprefix("warning: ") for text in self.messages if text.startswith("warning: ")]

    def json_line(self) -> bytes:
        record = {
            "status": self.status,
            "input": self.job.input,
            "output": None if self.status == "failed" else self.job.output,
            "error": self.error,
            "warnings": self.warnings,
        }
        statistics = report.stats_record(self.job, self.stats) if self.stats else {}
        return json.dumps(record | statistics).encode() + b"\n"
