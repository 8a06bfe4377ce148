"""A routed design is a witness that its nets can be routed, so damage to it must be mended."""

import pytest

import switchroute
from tests.layout.designs import Design, damaged, stripped
from tests.layout.generated import FAMILIES, generated

DAMAGE = {
    "one net stripped": stripped,
    "one short": lambda layout, seed: damaged(layout, seed, shorts=1, ripped=0, detours=True),
    "half the nets stripped": lambda layout, seed: damaged(layout, seed, shorts=0, ripped=0.5),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", FAMILIES)
def test_damage_to_a_generated_design_is_mended(tmp_path, family, seed):
    chip = Design(*generated(tmp_path, seed, family))
    for name, damage in DAMAGE.items():
        repair = switchroute.repair(damage(chip.read(), seed), threads=1)
        switchroute.write_layout(repair.layout, tmp_path / "out.def")
        assert repair.before.faults and not repair.after.faults, name
        assert chip.judged(tmp_path / "out.def").is_clean, name


@pytest.mark.parametrize("family", ["keep-out", "all"])
def test_improving_breaks_no_rule(tmp_path, family):
    chip = Design(*generated(tmp_path, 0, family))
    repair = switchroute.repair(chip.read(), improve=True, threads=1)
    switchroute.write_layout(repair.layout, tmp_path / "out.def")
    assert repair.changed_nets and chip.judged(tmp_path / "out.def").is_clean
