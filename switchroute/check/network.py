"""Checks a survivable network by counting disjoint paths between its offices."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from switchroute.check.verdict import Tally, exact, expect
from switchroute.model import Network, Node, Options, RoutedNet

Link = tuple[int, int]
Port = tuple[int, bool]  # a node's entrance (False) or exit (True)


def tally(
    instance: Network, options: Options, nets: Sequence[RoutedNet], tracks: int | None
) -> Tally:
    """Check that the one net holds the forced edges and meets every requirement."""
    expect(len(nets) == 1, f"a network is one entry of nets, not {len(nets)}")
    links = Counter(_link(u, v) for u, v in nets[0].edges)
    cost = _cost(instance, links)
    _check_connected(instance, links)
    _check_protected(instance, links, options.model == "2ncon")
    return Tally(cost, (cost,))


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
    for index, (u, v, weight) in enumerate(edges):
        if (link := (u, v) if u < v else (v, u)) in links:
            offers[link].append((index not in forced, weight))
    cost = Fraction(0)
    for (u, v), count in links.items():
        found = sorted(offers[u, v])
        expect(len(found) > 0, f"the edge {u} - {v} is not in the graph")
        expect(count <= len(found), f"the edge {u} - {v} is used more often than the graph has it")
        cost += sum(exact(weight) for _, weight in found[:count])
    return cost


def _check_connected(instance: Network, links: Counter[Link]) -> None:
    offices = [node for node, kind in instance.types.items() if kind > 0]
    neighbours = defaultdict(list)
    for u, v in links:
        neighbours[u].append(v)
        neighbours[v].append(u)
    queue = offices[:1]
    reached = set(queue)
    for node in queue:
        fresh = set(neighbours[node]) - reached
        reached |= fresh
        queue += fresh
    for office in offices:
        expect(office in reached, f"no path joins offices {offices[0]} and {office}")


def _check_protected(instance: Network, links: Counter[Link], node_disjoint: bool) -> None:
    """Whatever separates two offices parts one from the first, or is the first.

    In that case it parts one of them from the second, so two hubs stand for all pairs.
    """
    offices = [node for node, kind in instance.types.items() if kind == 2]
    room: dict[Port, dict[Port, int]] = defaultdict(dict)
    for (u, v), count in links.items():
        for tail, head in ((u, v), (v, u)):
            room[tail, True][head, False] = count
            room[tail, False][tail, True] = 1 if node_disjoint else 2
    kind = "node" if node_disjoint else "edge"
    for index, hub in enumerate(offices[: 1 + node_disjoint]):
        for office in offices[index + 1 :]:
            fault = f"offices {hub} and {office} are not joined by two {kind}-disjoint paths"
            expect(_has_two_paths(room, (hub, True), (office, False)), fault)


def _has_two_paths(room: dict[Port, dict[Port, int]], source: Port, sink: Port) -> bool:
    """Two rounds of Ford and Fulkerson; `back` holds the first path, from each port backward."""
    back: dict[Port, Port] = {}
    for _ in range(2):
        previous = {source: source}
        queue = [source]
        for port in queue:
            steps = [head for head, size in room[port].items() if size > (back.get(head) == port)]
            for head in [*steps, back.get(port, port)]:
                if head not in previous:
                    previous[head] = port
                    queue.append(head)
            if sink in previous:
                break
        else:
            return False
        back, port = {}, sink
        while port != source:
            back[port] = previous[port]
            port = previous[port]
    return True
