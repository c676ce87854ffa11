"""Each preset's LP against the bound that Egret 0.6.2 gives for its model of the same name.

The figures are from benchmarks/lp_bounds_against_egret.py, on data of pglib-uc (CC BY 4.0).
"""

from functools import cache

import pytest

import dispatchlab as dl
from dispatchlab.formulations.presets import PRESETS

pytestmark = pytest.mark.needs("pglib")
RTS, CA, FERC = FILES = (
    ("rts_gmlc/2020-01-27", "1:12"),
    ("ca/2014-09-01_reserves_3", "1:6"),
    ("ferc/2015-01-01_lw", "1:6"),
)
EGRET = {
    "extended": (148_068.828, 4_196.073, 11_996_583.680),
    "super-tight": (148_065.277, 4_195.320, 11_987_060.486),
    "tight": (148_063.534, 4_195.320, 11_987_060.486),
    "knueven": (143_645.608, 4_195.986, 11_986_281.927),
    "random2": (148_066.029, 4_194.921, 11_996_502.845),
    "compact": (147_274.425, 4_195.320, 11_987_047.097),
    "random1": (147_274.425, 4_196.056, 11_987_047.097),
    "morales-espana": (143_645.608, 4_195.986, 11_986_108.523),
    "pglib": (143_645.608, 4_195.986, 11_986_108.523),
    "ostrowski-tighter": (136_841.035, 4_194.820, 11_995_551.575),
    "ostrowski": (136_733.355, 4_194.819, 11_995_551.575),
    "atakan": (147_109.431, 4_188.166, 11_986_867.377),
    "ostrowski-up-down": (136_717.214, 4_194.819, 11_985_558.998),
    "arroyo-conejo": (115_297.959, 4_193.780, 11_211_401.483),
    "carrion-arroyo": (112_775.043, 4_183.709, 10_627_784.847),
}


@cache
def day(file):
    return dl.load(f"pglib-uc:{file[0]}", periods=file[1])


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES, ids=lambda file: file[0])
@pytest.mark.parametrize("preset", EGRET)
def test_the_bound_is_egrets(preset, file):
    case = day(file)
    m = dl.build(case, preset)
    if file == CA and PRESETS[preset].formulation.ramping == "damci-kurt":
        # Egret's rise into period 1 is weaker, as it takes the minimum before it to be zero.
        for g, row in m.initial_ramp_up.items():
            unit = case.units[g]
            most = unit.initial_output + (unit.ramp_up - unit.p_min) * m.on[g, 1]
            row.set_value(m.above_min[g, 1] + m.reserve[g, 1] <= most)
    bound = dl.solve(m, relax=True, plain=True).bound
    assert bound == pytest.approx(EGRET[preset][FILES.index(file)], abs=1e-3)


def test_only_our_own_preset_has_no_such_figure():
    assert {name for name in PRESETS if PRESETS[name].about == "status"} - set(EGRET) == {
        "one-binary"
    }
