import json
import math
import subprocess
import sys
from dataclasses import asdict, replace

import pytest

from tests.mesh.layouts import ntnu, tunnel
from wakeflow.errors import InputError
from wakeflow.mesh import Disk


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"disks": ()}, "at least one rotor"),
        ({"cells_per_diameter": 5}, "from 6 to 200"),
        ({"cells_per_diameter": math.nan}, "from 6 to 200"),
        ({"width": math.inf}, "tunnel.width must be a finite"),
        ({"width": 0.9}, "Turbine 1 clears the side wall"),
        ({"height": 1.2}, "Turbine 1 clears the roof"),
        ({"upstream": 0}, "tunnel.upstream"),
        ({"downstream": 2.7}, "Turbine 2 clears the outlet"),
        ({"disks": (Disk(0, 0, 0.4, 0.4),)}, "hub_height"),
        ({"disks": (Disk(0, 0, 0.9, -0.4),)}, "positive diameter"),
        ({"disks": (Disk(math.nan, 0, 0.9, 0.4),)}, "finite position"),
        ({"disks": (Disk(0, 0, 0.9, 0.4), Disk(0.01, 0.5, 0.9, 0.4))}, "Turbines 1 and 2 collide"),
        ({"towers": ((9, 0, 0.1),)}, "tower at x = 9"),
    ],
)
def test_impossible_layouts_are_refused_with_the_fix(change, message):
    with pytest.raises(InputError, match=message):
        replace(ntnu(), **change)


def test_the_resolution_advised_for_a_narrow_tip_gap_is_accepted():
    pair = (0, -0.525, 1), (0, 0.525, 1)
    with pytest.raises(InputError, match="cells_per_diameter to 30,"):
        tunnel(*pair, cells=29)
    assert tunnel(*pair, cells=30).rows() == [[0, 1]]


def test_equal_geometry_serialises_equally():
    first, second, other = (json.dumps(asdict(ntnu(cells))) for cells in (24, 24, 25))
    assert first == second != other


def test_counting_cells_loads_no_heavy_library():
    program = (
        "import sys; from wakeflow.mesh import *;"
        "estimate_cells(TunnelLayout(3, 2, 1, 3, (Disk(0, 0, 1, 0.5),), 200));"
        "print({'gmsh', 'meshio', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
