"""What the benchmarks share: where the data is, and Markdown tables."""

from pathlib import Path

DATA = Path(__file__).parents[3] / "shared" / "data"
PUBLISHED = {
    "difficult": 464,
    "more-difficult": 452,
    "dense": 441,
    "modified-dense": 452,
    "augmented-dense": 469,
    "pedagogical": 331,
}


def line(*cells):
    shown = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(shown), "|", flush=True)


def header(title, *cells):
    print(f"\n{title}\n")
    line(*cells)
    print("|---" * len(cells) + "|", flush=True)
