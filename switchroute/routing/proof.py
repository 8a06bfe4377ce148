"""Keeps what a bound rests on, and writes it down in the format of `docs/proofs.md`."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from switchroute.engine.cut import Witness
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Floats, Ints
from switchroute.model import Certificate, Node, Price
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.preprocess import InfeasibilityProof
from switchroute.routing.problem.routing_graph import LAYER
from switchroute.routing.problem.tight_cuts import TightCut

Data = dict[str, Any]


class _Cut(NamedTuple):
    kind: str
    limit: float
    witness: Witness


class _Prices(NamedTuple):
    """Those above 0: of the `resources`, and then of the `cuts`. Their `bound` is rounded up."""

    bound: float
    resources: Ints
    cuts: Sequence[_Cut]
    amounts: Floats

    @classmethod
    def of(cls, lagrangian: LagrangianBound) -> "_Prices | None":
        """None if they rest on a cut without a witness."""
        packing, priced = lagrangian.packing, np.flatnonzero(lagrangian.prices)
        resources, rows = np.split(priced, [priced.searchsorted(packing.resources)])
        amounts, rebate, listed = lagrangian.prices[priced], packing.rebate, []
        if packing.cuts:
            priced_cuts = (packing.cuts.cuts[row] for row in rows - packing.resources)
            listed = [(cut.kind, -cut.rhs, cut.witness) for cut in priced_cuts]
        if rebate.total:
            listed.append(("via-count", -rebate.fewest, rebate.witness))
            amounts = np.append(amounts, rebate.saving)
        valid = [_Cut(kind, limit, witness) for kind, limit, witness in listed if witness]
        bound = math.inf if lagrangian.proves_infeasible else math.ceil(lagrangian.bound - 1e-7)
        return cls(max(0, bound), resources, valid, amounts) if len(valid) == len(listed) else None


@dataclass(eq=False)
class ProofNode:
    """A node of the search: its best prices, and its branch with two children if it has one."""

    prices: _Prices | None = None
    split: tuple[Callable[[], tuple[Data, bool]], Sequence["ProofNode"]] | None = None

    @property
    def bound(self) -> float:
        return self.prices.bound if self.prices else -math.inf

    def note(self, lagrangian: LagrangianBound) -> None:
        """Keep these prices, unless they bound less than the last."""
        if (prices := _Prices.of(lagrangian)) and prices.bound >= self.bound:
            self.prices = prices


class Prover:
    """A run's `Evidence`. Its proof is an obstruction, or else the tree from the `root`.

    `plain` are prices on the whole graph without cuts, which make the certificate.
    """

    def __init__(self, encoding: Encoding, run: Run) -> None:
        self._encoding, self._scale, self._run = encoding, encoding.scale, run
        self.root, self.plain = ProofNode(), ProofNode()
        self._obstruction: Data | None = None
        self.raises_bound = True  # or else the prices are only kept
        self.critical_cuts: Sequence[TightCut] = ()

    @classmethod
    def attached(cls, encoding: Encoding, run: Run) -> "Prover":
        """A new one, as the run's evidence if that can be checked.

        No checker reads design rules, and compressed prices are not in the instance's terms.
        """
        prover = cls(encoding, run)
        run.evidence = None if encoding.model.design_rules or encoding.scale.strides else prover
        return prover

    def conclude(self, lagrangian: LagrangianBound) -> None:
        """Raise the run's bound by prices at the root."""
        self.root.note(lagrangian)
        if lagrangian.proves_infeasible:
            self._run.prove_infeasible("even fractions of wires cannot all fit")
        elif self.raises_bound:
            self._run.raise_bound(lagrangian.bound)

    def conclude_plainly(self, lagrangian: LagrangianBound) -> None:
        """Likewise, by prices that also make the certificate."""
        self.plain.note(lagrangian)
        self.root.prices = self.plain.prices
        if self.raises_bound:
            self._run.raise_bound(lagrangian.bound)

    def follow(self, generation: ColumnGeneration, steps: Iterator[float]) -> Iterator[float]:
        """Pass on the steps of a column generation, and conclude after each."""
        for work in steps:
            self.conclude(generation.best)
            yield work

    def refute(self, proof: InfeasibilityProof) -> None:
        """End the run by what inspection has shown."""
        self._obstruction = proof.obstruction
        self._run.prove_infeasible(proof.reason, proof.nets)

    @property
    def bound(self) -> float:
        """The least, over the ends of the tree, of the best bound on the way there."""
        if self._obstruction:
            return math.inf
        least, waiting = self._run.upper, [(self.root, -math.inf)]
        while waiting:
            node, above = waiting.pop()
            if split := node.split:
                waiting += [(child, max(above, node.bound)) for child in split[1]]
            else:
                least = min(least, max(above, node.bound))
        return least

    @property
    def is_plain(self) -> bool:
        has_cuts = bool(self.root.prices and self.root.prices.cuts)
        return self.bound <= self.plain.bound and self._scale.keeps_costs_whole and not has_cuts

    def certificate(self) -> Certificate | None:
        if not (prices := self.plain.prices) or prices.bound == math.inf:
            return None
        amounts, denominator = self._scale.over_one_denominator(prices.amounts.tolist())
        entries = tuple(map(Price, map(self._named, prices.resources.tolist()), amounts))
        return Certificate(self._claim(prices.bound), denominator, entries)

    def proof(self) -> Data | None:
        if (bound := self.bound) < 0:
            return None
        encoding, routing_graph = self._encoding, self._encoding.routing_graph
        pins = {name: list(dict.fromkeys(nodes)) for name, nodes in routing_graph.pins.items()}
        if not self._obstruction:
            orders = (terminals.tolist() for terminals in encoding.packing.terminals)
            pins.update(zip(encoding.names, orders, strict=True))
        names = sorted(pins, key=lambda name: len(pins[name]) < 2)  # as the packing numbers them
        proof = {
            "lower_bound": self._claim(bound) if bound < math.inf else None,
            "nodes": (
                routing_graph.place if routing_graph.is_grid else routing_graph.place[:, 0]
            ).tolist(),
            "nets": [{"name": name, "pins": pins[name]} for name in names],
        }
        if self._obstruction:
            return proof | {"obstruction": self._obstruction}
        cuts: dict[_Cut, int] = {}
        tree = list(self._entries(bound, cuts))
        return proof | {
            "rims": self._rims(),
            "critical_cuts": [cut.rectangle for cut in self.critical_cuts],
            "cuts": [
                {"class": kind, "limit": int(limit * witness.scale), **witness.write()}
                for kind, limit, witness in cuts
            ],
            "tree": tree,
        }

    def _claim(self, bound: float) -> float:
        """In real terms, and no higher than before its rounding unless costs are whole."""
        return self._scale.real(bound if self._scale.keeps_costs_whole else max(0, bound - 1))

    def _entries(self, bound: float, cuts: dict[_Cut, int]) -> Iterator[Data]:
        """The tree in preorder, down to the first nodes that reach the bound. Numbers the cuts."""
        packing, waiting = self._encoding.packing, [self.root]
        while waiting:
            node = waiting.pop()
            if (prices := node.prices) and prices.bound >= bound:
                first = len(prices.resources)
                scales = np.append(np.ones(first), [cut.witness.scale for cut in prices.cuts])
                scaled = (prices.amounts / scales).tolist()
                amounts, denominator = self._scale.over_one_denominator(scaled)
                resources = map(packing.nodes_of, prices.resources.tolist())
                numbers = [cuts.setdefault(cut, len(cuts)) for cut in prices.cuts]
                yield {
                    "denominator": denominator,
                    "prices": [
                        [amount, *nodes]
                        for amount, nodes in zip(amounts[:first], resources, strict=True)
                    ],
                    "cuts": [*map(list, zip(amounts[first:], numbers, strict=True))],
                }
            else:
                assert node.split
                (branch, is_in_order), children = node.split[0](), node.split[1]
                waiting += children[:: -1 if is_in_order else 1]
                yield branch

    def _rims(self) -> list[list[int]]:
        """Each layer's, if the layers are free."""
        if (coordinates := self._encoding.free_grid) is None:
            return []
        position, layer = self._encoding.rim, coordinates[:, LAYER]
        pins = np.argsort(position)[np.sort(position) >= 0]
        return [pins[layer[pins] == each].tolist() for each in range(layer.max() + 1)]

    def _named(self, resource: int) -> tuple[Node, ...]:
        """A node keeps a virtual layer, which has a price of its own."""
        encoding, nodes = self._encoding, self._encoding.packing.nodes_of(resource)
        if len(nodes) == 1 and encoding.routing_graph.is_grid:
            return (tuple(encoding.routing_graph.place[nodes[0]].tolist()),)
        return tuple(map(encoding.node, nodes))
