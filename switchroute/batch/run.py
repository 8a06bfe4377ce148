"""Takes a batch from paths to outcomes."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from switchroute import formats
from switchroute.batch.discover import Entry
from switchroute.batch.jobs import Job, Outcome, Runner
from switchroute.batch.store import Store
from switchroute.model import InputError, Result
from switchroute.model.size import size_of


def run_batch(
    entries: Sequence[Entry],
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
    runner: Runner,
    store: Store | None,
    stop: threading.Event,
    report: Callable[[Entry, Outcome], None],
) -> None:
    """Report exactly one outcome per entry, each as soon as it is known and stored."""
    pending = {entry.file: entry for entry in entries}
    keys: dict[str, str] = {}

    def finish(outcome: Outcome) -> None:
        report(pending.pop(outcome.file), outcome)

    def jobs() -> Iterator[Job]:
        for entry in entries:
            try:
                job = _job(entry, reading, settings)
            except InputError as fault:
                finish(Outcome.refused(entry.file, fault))
                continue
            keys[entry.file] = job.key()
            if store and (result := store.finished(entry.name, keys[entry.file])):
                finish(_reused(job, result))
            else:
                yield job

    with closing(runner(jobs(), stop)) as outcomes:
        for outcome in outcomes:
            if store and outcome.result:
                key = None if outcome.interrupted else keys[outcome.file]
                try:
                    store.keep(pending[outcome.file].name, outcome.result, key)
                except InputError as fault:
                    outcome = replace(outcome, error=str(fault), bad_input=True)
            finish(outcome)
    for file in list(pending):
        finish(Outcome(file, interrupted=True))


def _reused(job: Job, result: Result) -> Outcome:
    try:
        return Outcome(job.file, result, reused=True, size=size_of(job.instance(), result))
    except InputError as fault:
        return Outcome.refused(job.file, fault)


def _job(entry: Entry, reading: Mapping[str, Any], settings: Mapping[str, Any]) -> Job:
    content, own = formats.load(entry.path), dict(entry.options)
    if not own:
        return Job(entry.file, content, reading, settings)
    reading = {**reading, "tracks": own.pop("tracks", reading.get("tracks"))}
    return Job(entry.file, content, reading, {**settings, **own}, entry.path)
