"""What a picture shows: an instance, with a result whose wires have been checked."""

from dataclasses import dataclass, replace

from switchroute.check import Fault, VerificationError
from switchroute.check.settings import options_of, under_settings
from switchroute.check.verify import verify, with_sums
from switchroute.model import InputError, Instance, Network, Result, SteinerProblem
from switchroute.model.relaxing import relaxed
from switchroute.report import svg
from switchroute.report.text import counted

_MOST_LISTED = 20


@dataclass(frozen=True)
class Subject:
    """`change` says what was changed for this picture."""

    instance: Instance
    result: Result | None = None
    faults: tuple[Fault, ...] = ()
    change: str | None = None

    @property
    def title(self) -> str:
        if not (self.faults and self.result):
            return svg.caption(self.instance.name, self.result)
        return f"{self.instance.name}, {self.result.model}: {counted(len(self.faults), 'fault')}"

    @property
    def notes(self) -> list[str]:
        """The lines under the picture."""
        lines = [f"{number}: {fault.text}" for number, fault in enumerate(self.faults, 1)]
        more = [f"and {len(lines) - _MOST_LISTED} more"] * (len(lines) > _MOST_LISTED)
        return [*filter(None, [self.change]), *lines[:_MOST_LISTED], *more]


def checked(
    instance: Instance,
    result: Result | None,
    model: str | None = None,
    layers: int | None = None,
    via_cost: float | None = None,
) -> Subject:
    """Its bound is left to `verify`. A result with a remedy shows as the remedy's routing."""
    if result is None:
        return Subject(instance)
    remedy = result.remedy
    if remedy and remedy.result and not isinstance(instance, SteinerProblem | Network):
        shown = checked(relaxed(instance, remedy), remedy.result, model, layers, via_cost)
        return replace(shown, change=f"after the remedy: {remedy}")
    result, _ = under_settings(instance, result, model, layers, via_cost)
    try:
        options = options_of(instance, result)
    except VerificationError as error:
        raise InputError(f"this is no result for {instance.name}: {error}") from None
    try:
        verify(instance, replace(result, certificate=None, proof=None, conflict=()))
    except VerificationError as error:
        if result.instance != instance.name and "the instance has no net" in str(error):
            raise InputError(f"this is no result for {instance.name}: {error}") from None
        return Subject(instance, result, error.faults)
    return Subject(instance, with_sums(instance, options, result))
