"""How much of a result's status and lower bound its certificate and its proof bear out."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from switchroute.check.cut_condition import violated_cut
from switchroute.check.rules import GridRules, Rules, rules_for
from switchroute.check.verdict import (
    TooLargeToCheck,
    Verdict,
    VerificationError,
    counted,
    expect,
    is_at_most,
    show,
)
from switchroute.model import (
    Certificate,
    Channel,
    Instance,
    Network,
    Options,
    Result,
    SteinerProblem,
)

# Weights of more steps than this are rounded by the solver, whose "optimal" is then this close.
_MOST_STEPS, _TOLERANCE = 2**40, Fraction(1, 10**9)


def of_bound(
    instance: Instance, options: Options, result: Result, cost: Fraction | None
) -> Verdict:
    """For a result with a valid solution of this cost, or with none."""
    by_prices = by_proof = rules = None
    if has_evidence := bool(result.proof or (result.certificate and cost is not None)):
        rules = _rules(instance, options, result)
        by_prices = _certified(rules, result.certificate) if cost is not None else None
        by_proof = _proven(rules, result.proof)
    bound = max((each for each in (by_prices, by_proof) if each is not None), default=None)
    source = "the prices prove" if bound == by_prices else "the proof gives"
    if cost is None:
        summary = "The result holds no solution to check; "
        if bound is None or bound == math.inf:
            return Verdict(summary + "its bound rests on the solver.")
        return Verdict(f"{summary}{source} a lower bound of {show(bound)}.", None, show(bound))
    summary = f"The solution is valid and costs {show(cost)}. "
    if bound is None or rules is None:
        why = (
            "The nets are too large to recompute the certificate"
            if has_evidence
            else "There is no certificate"
        )
        if result.lower_bound is None:
            return Verdict(summary + "It claims no lower bound.", show(cost), proven=True)
        summary += f"{why}, so the lower bound rests on the solver."
        is_proven = not result.lower_bound
        return Verdict(summary + _unproven(result, is_proven), show(cost), proven=is_proven)
    is_close = bool(result.proof) and cost * (1 - _TOLERANCE) <= bound < cost and _is_rounded(rules)
    state = "certified to a relative 1e-9" if is_close else "not " * (bound < cost) + "certified"
    summary += f"Optimality is {state}: {source} a lower bound of {show(bound)}."
    is_covered = is_at_most(result.lower_bound or 0, bound)
    if bound < cost and not (is_close or is_covered):
        summary += f" The rest, up to {result.lower_bound}, rests on the search."
    proven = bound >= cost or is_close or (is_covered and result.status != "optimal")
    summary += _unproven(result, proven)
    return Verdict(summary, show(cost), show(bound), bound >= cost, proven)


def _unproven(result: Result, is_proven: bool) -> str:
    claims = result.status == "optimal" and not is_proven
    return " The result claims to be optimal, but nothing in it proves that." * claims


def of_infeasibility(instance: Instance, options: Options, result: Result) -> Verdict:
    summary = "Infeasibility is not certified: it rests on the solver."
    if isinstance(instance, SteinerProblem | Network) or not (result.conflict or result.proof):
        return Verdict(summary)
    rules = rules_for(instance, options, result.tracks)
    for name in result.conflict:
        expect(name in rules.pins, f"the instance has no net {name}")
    bound = _proven(rules, result.proof)
    if isinstance(rules, GridRules) and (cut := violated_cut(rules, result.conflict)):
        return Verdict(f"Infeasibility is certified: {cut}.", proven=True)
    if result.proof and bound == math.inf:
        nets = counted(len(result.proof["nets"]), "net")
        return Verdict(
            f"Infeasibility is certified: the proof rules out {nets} together.", proven=True
        )
    if bound is None:
        return Verdict(summary)
    return Verdict(f"{summary} The proof gives a lower bound of {show(bound)}.", None, show(bound))


def for_channel(verdict: Verdict, channel: Channel, options: Options, result: Result) -> Verdict:
    """Unless the channel fixes its tracks, a result also speaks of other numbers of them."""
    tracks = channel.tracks if result.tracks is None else result.tracks
    verdict = replace(verdict, tracks=tracks)
    if channel.tracks is not None or tracks is None or not verdict.proven:
        return verdict
    if result.status == "infeasible":
        only = f"is certified for {counted(tracks, 'track')} only:"
        summary = verdict.summary.replace("is certified:", only)
        return replace(verdict, summary=f"{summary} More tracks may have a routing.", proven=False)
    if result.status != "optimal" or tracks == 0:
        return verdict
    fewer = GridRules(channel.box(tracks - 1), options)
    why = violated_cut(fewer, list(fewer.pins))
    if not why and _proven(fewer, (result.proof or {}).get("fewer_tracks")) == math.inf:
        why = "the proof rules it out"
    if why:
        return replace(verdict, summary=f"{verdict.summary} One track fewer is too few: {why}.")
    rest = " That fewer tracks have no routing rests on the solver; --tracks leaves that out."
    return replace(verdict, summary=verdict.summary + rest, proven=False)


def _rules(instance: Instance, options: Options, result: Result) -> Rules:
    if isinstance(instance, SteinerProblem | Network):
        raise VerificationError("only a routing can have a certificate")
    return rules_for(instance, options, result.tracks)


def _certified(rules: Rules, certificate: Certificate | None) -> Fraction | None:
    from switchroute.check.proof import certified_bound  # which a solve never needs

    with suppress(TooLargeToCheck):
        if certificate:
            bound = certified_bound(rules, certificate)
            claim = f"the certificate claims a bound of {certificate.lower_bound}"
            is_true = is_at_most(certificate.lower_bound, bound)
            expect(is_true, f"{claim}, but its prices prove only {show(bound)}")
            return bound
    return None


def _proven(rules: Rules, proof: Mapping[str, Any] | None) -> Fraction | float | None:
    from switchroute.check.proof import proven_bound

    with suppress(TooLargeToCheck):
        if proof is not None:
            return proven_bound(rules, proof)
    return None


def _is_rounded(rules: Rules) -> bool:
    from switchroute.check.proof.graph import Graph

    return max(arc.weight for arc in Graph(rules).arcs) > _MOST_STEPS
