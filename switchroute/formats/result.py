"""Results as JSON, format 1. Readers ignore unknown fields, so that fields can be added."""

import json
from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_args

from switchroute.formats import short_form
from switchroute.formats.atomic import write_atomically
from switchroute.formats.json_values import (
    as_list,
    as_nodes,
    as_number,
    as_object,
    as_text,
    as_texts,
    as_whole,
    expected,
    field,
)
from switchroute.formats.rows import located
from switchroute.formats.source import FilePath, Source
from switchroute.model import (
    Certificate,
    Price,
    Remedy,
    Result,
    RoutedNet,
    SeparatorRecord,
    Stage,
    Status,
    StrategyRecord,
    TraceEntry,
)
from switchroute.model.arguments import RESULT, checks_arguments
from switchroute.model.errors import require

FORMAT = 1

_STAGE_COUNTS = ("cuts", "nodes", "decisions")
_NEVER_WRITTEN = ("is_short", "problem")
_ALWAYS_WRITTEN = ("lower_bound", "upper_bound", "gap", "wire_length", "vias", "nets")


@checks_arguments
def read_result(path: FilePath) -> Result:
    """Read a stored result; raise `InputError` if the file is none."""
    return parse(Source.open(path))


@checks_arguments
def write_result(result: Result, path: FilePath) -> None:
    """Store a result, atomically."""
    RESULT.require("result", result)
    write_atomically(path, dumps(result) + "\n")


def dumps(result: Result) -> str:
    """The result as one line of JSON."""
    return json.dumps(to_json(result), allow_nan=False)


def to_json(result: Result) -> dict[str, Any]:
    """The result as plain data. Fields that only some results have are left out of the others."""
    if result.is_short:
        return short_form.to_json(result)
    data: dict[str, Any] = {"format": FORMAT}
    for name in (each.name for each in fields(result) if each.name not in _NEVER_WRITTEN):
        value = getattr(result, name)
        if name in _ALWAYS_WRITTEN or value not in (None, ()):
            data[name] = value
    data["cuts"] = dict(result.cuts)
    data["stages"] = [
        {name: value for name, value in vars(stage).items() if value or name not in _STAGE_COUNTS}
        for stage in result.stages
    ]
    data["separators"] = {kind: dict(vars(each)) for kind, each in result.separators.items()}
    if not result.stages:  # it was stored without them
        del data["stages"], data["separators"], data["nodes"]
    if not result.decisions:
        del data["decisions"]
    data["nets"] = [dict(vars(net)) for net in result.nets]
    if result.strategy:
        data["strategy"] = dict(vars(result.strategy))
    if result.trace:
        data["trace"] = [entry._asdict() for entry in result.trace]
    if result.remedy and result.remedy.result:
        data["remedy"] = {**vars(result.remedy), "result": to_json(result.remedy.result)}
    if result.certificate:
        prices = [dict(vars(price)) for price in result.certificate.prices]
        data["certificate"] = {**vars(result.certificate), "prices": prices}
    return data


def parse(source: Source) -> Result:
    """The result that a JSON text holds."""
    try:
        data = json.loads("\n".join(source.lines))
    except json.JSONDecodeError as fault:
        cause = f"this is no JSON result ({fault.msg}); write one with 'solve -o FILE'"
        raise source.error(fault.lineno, cause) from None
    except (ValueError, RecursionError):
        raise source.error(None, "the JSON holds a number or a nesting past all limits") from None
    with located(source, None):
        return from_json(data)


def from_json(data: Any) -> Result:
    """The result in parsed JSON, with every field's type checked."""
    is_short = short_form.recognises(data)
    version = FORMAT if is_short and "format" not in data else field(data, "format", as_whole)
    require(version == FORMAT, f"result format {version} is unknown; this version reads {FORMAT}")
    if is_short:
        data = short_form.completed(data)
    status = field(data, "status", as_text)
    require(status in get_args(Status), f"'status' must be one of {', '.join(get_args(Status))}")
    optional: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("lower_bound", "upper_bound", "gap", "wire_length"), as_number),
        **dict.fromkeys(("seconds", "via_cost", "root_bound"), as_number),
        **dict.fromkeys(("vias", "lp_rounds", "layers", "tracks", "nodes", "decisions"), as_whole),
        "cuts": lambda cuts: {kind: as_whole(count) for kind, count in as_object(cuts).items()},
        "nets": short_form.nets if is_short else lambda nets: tuple(map(_net, as_list(nets))),
        "reason": as_text,
        "warning": as_text,
        "conflict": as_texts,
        "certificate": _certificate,
        "proof": as_object,
        "rests_on": as_texts,
        "kept": as_texts,
        "version": as_text,
        "options": as_object,
        "remedy": _remedy,
        "trace": lambda entries: tuple(map(_trace_entry, as_list(entries))),
        "strategy": _strategy,
        "stages": lambda stages: tuple(map(_stage, as_list(stages))),
        "separators": lambda records: {k: _separator(v) for k, v in as_object(records).items()},
    }
    given = {
        name: field(data, name, read)
        for name, read in optional.items()
        if data.get(name) is not None
    }
    names = field(data, "instance", as_text), field(data, "model", as_text)
    return Result(*names, data["status"], is_short=is_short, **given)


def _net(data: Any) -> RoutedNet:
    ends = (as_nodes(edge, (2,), "an edge of two nodes") for edge in field(data, "edges", as_list))
    edges = tuple((u, v) for u, v in ends)
    return RoutedNet(field(data, "name", as_text), field(data, "length", as_number), edges)


def _bound(value: Any) -> float | None:
    return value if value is None else as_number(value)


def _trace_entry(data: Any) -> TraceEntry:
    lower, upper = field(data, "lower_bound", _bound), field(data, "upper_bound", _bound)
    return TraceEntry(
        field(data, "seconds", as_number), lower, upper, field(data, "stage", as_text)
    )


def _remedy(data: Any) -> Remedy:
    def places(values: Any) -> tuple[int, ...]:
        return tuple(map(as_whole, as_list(values)))

    def result(inner: Any) -> Result:
        require("remedy" not in as_object(inner), "a remedy cannot hold another")
        return from_json(inner)

    return Remedy(
        field(data, "dropped", as_texts),
        field(data, "rows", places),
        field(data, "columns", places),
        field(data, "minimal", lambda flag: expected(flag, type(flag) is bool, "true or false")),
        field(data, "result", result),
    )


def _stage(data: Any) -> Stage:
    bound = field(data, "lower_bound", _bound)
    counts = {name: field(data, name, as_whole) for name in _STAGE_COUNTS if name in data}
    return Stage(field(data, "stage", as_text), bound, field(data, "seconds", as_number), **counts)


def _separator(data: Any) -> SeparatorRecord:
    calls, cuts = field(data, "calls", as_whole), field(data, "cuts", as_whole)
    return SeparatorRecord(calls, cuts, field(data, "seconds", as_number))


def _strategy(data: Any) -> StrategyRecord:
    search, reason = field(data, "search", as_text), field(data, "reason", as_text)
    return StrategyRecord(search, field(data, "cuts", as_texts), reason)


def _certificate(data: Any) -> Certificate:
    prices = tuple(
        Price(
            field(price, "resource", lambda nodes: as_nodes(nodes, (1, 2), "one node or two")),
            field(price, "amount", as_whole),
        )
        for price in field(data, "prices", as_list)
    )
    bound = field(data, "lower_bound", as_number)
    return Certificate(bound, field(data, "denominator", as_whole), prices)
