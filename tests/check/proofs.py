"""Real proofs, and seeded mutations of them."""

import copy
import json

import switchroute
from switchroute.formats.result import dumps, from_json


def certified(box, model=None, **options):
    """A result with a whole proof, as it reads back from JSON."""
    result = switchroute.solve(box, model, certify=True, threads=1, **options)
    stored = from_json(json.loads(dumps(result)))
    assert stored.proof == result.proof
    return stored


def kinds(result):
    """The classes of its proof's cuts, and the kinds of its branches and its obstruction."""
    proof = result.proof or {}
    return {
        *(cut["class"] for cut in proof.get("cuts", ())),
        *(entry["branch"] for entry in proof.get("tree", ()) if "branch" in entry),
        *([proof["obstruction"]["kind"]] if "obstruction" in proof else ()),
    }


def mutated(data, chance):
    """A copy with one value changed, dropped or repeated; each depth of each field is as likely."""
    data = holder = copy.deepcopy(data)
    while True:
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        value = holder[key]
        if not (isinstance(value, list | dict) and value) or chance.random() < 0.2:
            break
        holder = value
    roll = chance.random()
    if type(value) is int and roll < 0.7:
        holder[key] = chance.choice([value + 1, value - 1, 2 * value, value // 2, -value, 0])
    elif isinstance(value, list) and roll < 0.6:
        holder[key] = chance.choice(
            [value[::-1], value[1:] + value[:1], [*value, chance.randrange(12)]]
        )
    elif isinstance(holder, list) and roll < 0.8:
        holder.insert(chance.randrange(len(holder)), value)
    elif roll < 0.97:
        del holder[key]
    else:
        holder[key] = chance.choice([None, "x", 0.5, True, [], {}])
    return data
