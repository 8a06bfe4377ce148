"""Results as JSON, format 1. Readers ignore unknown fields, so that fields can be added."""

import json
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar, get_args

from switchroute.formats.atomic import write_atomically
from switchroute.formats.rows import located
from switchroute.formats.source import FilePath, Source
from switchroute.model import (
    Certificate,
    InputError,
    Node,
    Price,
    Result,
    RoutedNet,
    SeparatorRecord,
    Stage,
    Status,
    StrategyRecord,
)
from switchroute.model.errors import require

FORMAT = 1

T = TypeVar("T")

_LARGEST = 1e300
_STAGE_COUNTS = ("cuts", "nodes", "decisions")
_ALWAYS_WRITTEN = ("lower_bound", "upper_bound", "gap", "wire_length", "vias", "nets")


def read_result(path: FilePath) -> Result:
    """Read a stored result; raise `InputError` if the file is none."""
    return parse(Source.open(path))


def write_result(result: Result, path: FilePath) -> None:
    """Store a result, atomically."""
    write_atomically(path, dumps(result) + "\n")


def dumps(result: Result) -> str:
    """The result as one line of JSON."""
    return json.dumps(to_json(result), allow_nan=False)


def to_json(result: Result) -> dict[str, Any]:
    """The result as plain data. Fields that only some results have are left out of the others."""
    data: dict[str, Any] = {"format": FORMAT}
    for field in fields(result):
        value = getattr(result, field.name)
        if field.name in _ALWAYS_WRITTEN or value not in (None, ()):
            data[field.name] = value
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
    version = _field(data, "format", _whole)
    require(version == FORMAT, f"result format {version} is unknown; this version reads {FORMAT}")
    status = _field(data, "status", _text)
    require(status in get_args(Status), f"'status' must be one of {', '.join(get_args(Status))}")
    optional: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("lower_bound", "upper_bound", "gap", "wire_length"), _number),
        **dict.fromkeys(("seconds", "via_cost"), _number),
        **dict.fromkeys(("vias", "lp_rounds", "layers", "tracks", "nodes", "decisions"), _whole),
        "cuts": lambda cuts: {kind: _whole(count) for kind, count in _object(cuts).items()},
        "nets": lambda nets: tuple(map(_net, _list(nets))),
        "reason": _text,
        "warning": _text,
        "conflict": _texts,
        "certificate": _certificate,
        "proof": _object,
        "rests_on": _texts,
        "strategy": _strategy,
        "stages": lambda stages: tuple(map(_stage, _list(stages))),
        "separators": lambda records: {k: _separator(v) for k, v in _object(records).items()},
    }
    given = {
        name: _field(data, name, read)
        for name, read in optional.items()
        if data.get(name) is not None
    }
    return Result(
        _field(data, "instance", _text), _field(data, "model", _text), data["status"], **given
    )


def _field(data: Any, name: str, read: Callable[[Any], T]) -> T:
    require(name in _object(data), f"the field '{name}' is missing")
    try:
        return read(data[name])
    except InputError as fault:
        raise InputError(f"in '{name}': {fault.cause}") from None


def _expect(value: Any, fits: bool, what: str) -> Any:
    if not fits:
        found = "an object" if isinstance(value, dict) else repr(value)[:40]
        raise InputError(f"expected {what}, found {found}")
    return value


def _object(value: Any) -> dict[str, Any]:
    return _expect(value, isinstance(value, dict), "an object")


def _list(value: Any) -> list[Any]:
    return _expect(value, isinstance(value, list | tuple), "a list")


def _text(value: Any) -> str:
    return _expect(value, isinstance(value, str), "a string")


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, _list(value)))


def _number(value: Any) -> float:
    return _expect(value, type(value) in (int, float) and abs(value) < _LARGEST, "a finite number")


def _whole(value: Any) -> int:
    return int(_expect(value, _number(value) % 1 == 0, "a whole number"))


def _node(value: Any) -> Node:
    if not isinstance(value, list | tuple):
        return _whole(value)
    x, y, layer = map(_whole, _expect(value, len(value) == 3, "a node [x, y, layer]"))
    return x, y, layer


def _nodes(value: Any, counts: tuple[int, ...], what: str) -> tuple[Node, ...]:
    return tuple(map(_node, _expect(value, len(_list(value)) in counts, what)))


def _net(data: Any) -> RoutedNet:
    ends = (_nodes(edge, (2,), "an edge of two nodes") for edge in _field(data, "edges", _list))
    edges = tuple((u, v) for u, v in ends)
    return RoutedNet(_field(data, "name", _text), _field(data, "length", _number), edges)


def _stage(data: Any) -> Stage:
    bound = _field(data, "lower_bound", lambda value: value if value is None else _number(value))
    counts = {name: _field(data, name, _whole) for name in _STAGE_COUNTS if name in data}
    return Stage(_field(data, "stage", _text), bound, _field(data, "seconds", _number), **counts)


def _separator(data: Any) -> SeparatorRecord:
    calls, cuts = _field(data, "calls", _whole), _field(data, "cuts", _whole)
    return SeparatorRecord(calls, cuts, _field(data, "seconds", _number))


def _strategy(data: Any) -> StrategyRecord:
    search, reason = _field(data, "search", _text), _field(data, "reason", _text)
    return StrategyRecord(search, _field(data, "cuts", _texts), reason)


def _certificate(data: Any) -> Certificate:
    prices = tuple(
        Price(
            _field(price, "resource", lambda nodes: _nodes(nodes, (1, 2), "one node or two")),
            _field(price, "amount", _whole),
        )
        for price in _field(data, "prices", _list)
    )
    bound = _field(data, "lower_bound", _number)
    return Certificate(bound, _field(data, "denominator", _whole), prices)
