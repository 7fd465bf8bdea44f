"""What became of one file of a batch, and its line of JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Literal

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.core.stats import Stats

Status = Literal["written", "solved", "unknown", "skipped", "failed"]


@dataclass(frozen=True)
class Receipt:
    job: Job
    status: Status
    stats: Stats | None = None
    error: str | None = None
    messages: list[str] = field(default_factory=list)
    """What the job would have said on standard error, had it run alone and with -v. The summary is last."""
    answer: str | None = None
    """That in an output which was there already."""

    def moved(self, paths: Mapping[str, str]) -> Receipt:
        """As if the job's files had been at other paths."""

        def renamed(text: str) -> str:
            return reduce(lambda text, path: text.replace(path, paths[path]), paths, text)

        error, messages = self.error and renamed(self.error), list(map(renamed, self.messages))
        return replace(self, job=self.job.moved(paths), error=error, messages=messages)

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
        if self.job.setup:
            record["answer"] = self.answer or "unknown"
        statistics = report.stats_record(self.job, self.stats) if self.stats else {}
        return json.dumps(record | statistics).encode() + b"\n"
