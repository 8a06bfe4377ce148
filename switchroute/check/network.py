"""Checks a survivable network from the cycles that its edges close in a spanning tree."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from switchroute.check.verdict import Tally, exact, expect
from switchroute.check.watch import paced
from switchroute.model import Network, Node, Options, RoutedNet

Link = tuple[int, int]
Tree = dict[int, tuple[int, int]]  # each node's parent and depth


def tally(
    instance: Network, options: Options, nets: Sequence[RoutedNet], tracks: int | None
) -> Tally:
    """Check that the one net holds the forced edges and meets every requirement."""
    expect(len(nets) == 1, f"a network is one entry of nets, not {len(nets)}")
    links = Counter(_link(u, v) for u, v in nets[0].edges)
    cost = _cost(instance, links)
    protected = [node for node, kind in instance.types.items() if kind == 2]
    offices = protected + [node for node, kind in instance.types.items() if kind == 1]
    if offices:
        tree = _spanning_tree(links, offices[0])
        for office in offices:
            expect(office in tree, f"no path joins offices {offices[0]} and {office}")
        if protected:
            _check_protected(protected, tree, _blocks(links, tree), options.model == "2ncon")
    return Tally(cost + exact(instance.fixed_cost), (cost,))


def _link(u: Node, v: Node) -> Link:
    expect(type(u) is int and type(v) is int, f"the edge {u} - {v} does not join two node ids")
    assert isinstance(u, int) and isinstance(v, int)
    return min(u, v), max(u, v)


def _cost(instance: Network, links: Counter[Link]) -> Fraction:
    """Of parallel edges, the forced ones count as built first, and then the cheapest."""
    edges, forced = instance.graph.edges, set(instance.forced)
    for (u, v), count in Counter(_link(*edges[index][:2]) for index in forced).items():
        expect(links[u, v] >= count, f"the forced edge {u} - {v} is missing")
    offers = defaultdict(list)
    for index, (u, v, weight) in enumerate(paced(edges)):
        if (link := (u, v) if u < v else (v, u)) in links:
            offers[link].append((index not in forced, weight))
    cost = Fraction(0)
    for (u, v), count in links.items():
        found = sorted(offers[u, v])
        expect(len(found) > 0, f"the edge {u} - {v} is not in the graph")
        expect(count <= len(found), f"the edge {u} - {v} is used more often than the graph has it")
        cost += sum(exact(weight) for _, weight in found[:count])
    return cost


def _spanning_tree(links: Counter[Link], root: int) -> Tree:
    neighbours = defaultdict(list)
    for u, v in links:
        neighbours[u].append(v)
        neighbours[v].append(u)
    tree, queue = {root: (root, 0)}, [root]
    for node in queue:
        for other in neighbours[node]:
            if other not in tree:
                tree[other] = node, tree[node][1] + 1
                queue.append(other)
    return tree


def _blocks(links: Counter[Link], tree: Tree) -> dict[int, set[int]]:
    """For each tree edge on a cycle, the tree edges of its block; an edge goes by its lower end.

    Every other edge closes one cycle with the tree, and cycles that share an edge are in one block.
    """
    blocks: dict[int, set[int]] = {}
    for (u, v), count in paced(links.items(), "link"):
        if u not in tree or (count == 1 and (tree[u][0] == v or tree[v][0] == u)):
            continue
        block: set[int] = set()
        while u != v:
            if tree[u][1] < tree[v][1]:
                u, v = v, u
            if u not in block:
                smaller, block = sorted((blocks.get(u, {u}), block), key=len)
                block |= smaller
                blocks |= dict.fromkeys((u, *smaller), block)
            u = tree[u][0]
    return blocks


def _check_protected(
    offices: list[int], tree: Tree, blocks: dict[int, set[int]], node_disjoint: bool
) -> None:
    """A tree path has an edge-disjoint partner if it has no bridge, and a node-disjoint one if it
    also stays in one block. The first office is the tree's root.
    """
    fault = f"are not joined by two {'node' if node_disjoint else 'edge'}-disjoint paths"
    root, passed = offices[0], {offices[0]}
    for office in offices[1:]:
        node = office
        while node not in passed:
            parent = tree[node][0]
            holds = node in blocks and (
                not node_disjoint or parent == root or parent in blocks[node]
            )
            expect(holds, f"offices {root} and {office} {fault}")
            passed.add(node)
            node = parent
        if node_disjoint:
            expect(office in blocks[offices[1]], f"offices {offices[1]} and {office} {fault}")
