"""One instance's work, in a form that can travel to another process or machine."""

import hashlib
import threading
from collections.abc import Generator, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

from switchroute import api, formats
from switchroute.engine.events import Event, Notice
from switchroute.model import InputError, Instance, Result
from switchroute.model.size import Size, size_of
from switchroute.plugins import digest_of

_ENDING_SECONDS = 0.05


@dataclass(frozen=True)
class Job:
    """An instance's bytes with the options of `read` and of `solve`.

    `file` names the job. If that is more than a path, `path` is the one to parse it under.
    """

    file: str
    content: formats.Content
    reading: Mapping[str, Any]
    settings: Mapping[str, Any]
    path: str | None = None

    def instance(self) -> Instance:
        return formats.parse(self.content, self.path or self.file, **self.reading)

    def key(self) -> str:
        """A digest of the content and of every option but the number of threads."""
        chosen = {**self.reading, **self.settings, "threads": None}
        # Two layers are the default, but for a maze's own model: keys stay as they were stored.
        if "layers" in chosen and chosen["layers"] is None:
            chosen["layers"] = 2
        elif chosen.get("layers") == 2 and chosen.get("model") is None:
            chosen["layers"] = "given as 2"
        for later in ("certify", "relax"):
            if not chosen.get(later):
                chosen.pop(later, None)
        if names := chosen.pop("separators", None):
            chosen["separators"] = [(name, digest_of(name)) for name in names]
        digest = hashlib.sha256(repr(sorted(chosen.items())).encode())
        for part in [self.content] if isinstance(self.content, bytes) else self.content.values():
            digest.update(hashlib.sha256(part).digest())
        return digest.hexdigest()


@dataclass(frozen=True)
class Outcome:
    """A result, or an error: the input's fault if `bad_input`, else a crash or an interrupt.

    `interrupted` marks a result that was cut short, and `reused` one from an earlier run.
    `notices` are the solve's sentences that concern the whole batch. If `still_running`, the solver
    has not heard its stop yet, and goes on taking time and memory in the process.
    """

    file: str
    result: Result | None = None
    error: str | None = None
    bad_input: bool = False
    interrupted: bool = False
    reused: bool = False
    notices: tuple[str, ...] = ()
    still_running: bool = False
    size: Size | None = None

    @classmethod
    def refused(cls, file: str, fault: InputError) -> "Outcome":
        return cls(file, error=str(fault), bad_input=True)

    @property
    def status(self) -> str:
        return self.result.status if self.result else "stopped" if self.interrupted else "error"


class Runner(Protocol):
    """Solves jobs, taking them as it has room. After `stop` it takes no more and winds up."""

    def __call__(
        self, jobs: Iterable[Job], stop: threading.Event
    ) -> Generator[Outcome, None, None]: ...


def is_open(result: Result) -> bool:
    """Whether a limit has left something to prove, of the instance or of its remedy."""
    if result.status == "infeasible" and (remedy := result.remedy) and remedy.result:
        return not remedy.minimal or is_open(remedy.result)
    return result.status in ("feasible", "unknown")


def perform(job: Job, stop: threading.Event) -> Outcome:
    """Parse and solve. Whatever goes wrong becomes this job's outcome."""
    from switchroute.engine.anytime import abandoned_solvers

    notices: list[str] = []

    def listen(event: Event) -> None:
        if isinstance(event, Notice) and event.text == api.COMPILING:
            notices.append(event.text)

    try:
        instance = job.instance()
        result = api.solve(instance, stop=stop, progress=listen, **job.settings)
    except InputError as fault:
        return Outcome.refused(
            job.file, InputError(fault.cause, fault.file or job.file, fault.line)
        )
    except Exception as fault:
        return Outcome(job.file, error=f"{job.file}: crashed with {type(fault).__name__}: {fault}")
    cut_short = (stop.is_set() or bool(result.warning)) and is_open(result)
    for solver in abandoned_solvers():
        solver.join(_ENDING_SECONDS)
    running = bool(abandoned_solvers())
    return Outcome(
        job.file,
        replace(result, problem=None),
        interrupted=cut_short,
        notices=tuple(notices),
        still_running=running,
        size=size_of(instance, result),
    )
