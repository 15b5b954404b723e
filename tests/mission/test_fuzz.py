"""Damaged files of every format: each is read, or refused with an `InputError`, and nothing else."""

import random
import re

import pytest

import onboard
from onboard.mission.load import read
from onboard.mission.options import Options
from tests.mission import samples
from tests.mission.samples import SQUARE, item

FENCE = {
    "polygons": [{"inclusion": False, "polygon": [samples.degrees(*point) for point in SQUARE]}],
    "circles": [{"inclusion": True, "circle": {"center": samples.HOME[:2], "radius": 900}}],
}
RING = f"<LinearRing>{samples.coordinates(SQUARE)}</LinearRing>"
SEEDS = {
    **samples.ROUTES,
    **samples.CLOUDS,
    "own": samples.OWN,
    "survey": samples.plan(
        [item(178, 1, 4), samples.survey(2)], geoFence=FENCE, rallyPoints={"points": [samples.HOME]}
    ),
    "wpl survey": samples.wpl(
        [item(178, 1, 4), *samples.survey(2)["TransectStyleComplexItem"]["Items"], item(93, 2)]
    ),
    "wpl fence": samples.wpl([*(item(5001, 4, at=p) for p in SQUARE), item(5004, 5, at=(9, 9))], None),
    "poly": samples.rows("{} {}", [*SQUARE, SQUARE[0]]),
    "rally": samples.rows("RALLY {} {} 30 40 0 0"),
    "kml area": samples.kml(f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"),
    "kmz": samples.zipped(samples.ROUTES["kml"]),
    "geojson area": samples.area(SQUARE, [(140, 140), (160, 140), (160, 160)]),
    "geojson point": samples.geojson("Point", samples.lon_lat(SQUARE)[0], name="mast", altitude=20),
    "csv extras": "name;lat;lon;alt;hold;speed;yaw\n" + samples.rows("a;{};{};20;1;3;90"),
    "grid": samples.GRID,
    "voxels": samples.VOXELS,
    "octree": samples.octree(),
    "ros": samples.ROS,
    "pgm": samples.PGM,
}
TOKEN = re.compile(rb'"[^"\n]*"|[-+.\w]+|\[[^\[\]]*\]|\{[^{}]*\}')
AWKWARD = [
    *b"0 -1 1 3 0.5 90 -90 180 1e-320 1e-5 1e6 1e30 1e308 -1e308 1e999".split(),
    *b'nan NaN inf -Infinity null true [] {} [[]] "" "x"'.split(),
    *(
        b"",
        b"9" * 25,
        b"9" * 400,
        b"9" * 5000,
        b'"\\ud800"',
        b'"\\u0000"',
        b"\xff\xfe",
        b'"',
        b"\n",
        b"\xc2\xb2",
    ),
]


def damaged(data, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        spans = [match.span() for match in TOKEN.finditer(data)] or [(0, 0)]
        start, end = rng.choice(spans)
        anywhere = rng.randrange(len(data) + 1)
        data = rng.choice(
            [
                *[data[:start] + rng.choice(AWKWARD) + data[end:]] * 5,
                data[:start] + data[slice(*rng.choice(spans))] + data[end:],
                *[data[:anywhere] + rng.randbytes(1) + data[anywhere + 1 :]] * 2,
                data[:anywhere] + data[anywhere + rng.randrange(40) :],
                data[:anywhere],
            ]
        )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rounds", [80, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", SEEDS)
def test_only_input_errors_come_out(write, origin, kind, rounds):
    seed = SEEDS[kind] if isinstance(SEEDS[kind], bytes) else SEEDS[kind].encode()
    rng, refused = random.Random(f"{kind} {rounds}"), 0
    write(samples.PGM, "map.pgm")
    assert read([origin, write(samples.ROS if kind == "pgm" else seed)], Options()).mission.origin
    for _ in range(rounds):
        path = write(damaged(seed, rng), "map.pgm" if kind == "pgm" else "damaged")
        files = [write(samples.ROS, "map.yaml") if kind == "pgm" else path, origin][: rng.choice((1, 2))]
        options = rng.choice([{}, {"keep_in": path}, {"cover": path, "spacing": 40, "altitude": 20}])
        try:
            mission = (
                onboard.load(*files[1:], **options) if options and "area" in kind else onboard.load(*files)
            )
        except onboard.InputError:
            refused += 1
        else:
            assert onboard.Mission.model_validate_json(mission.model_dump_json()).tasks == mission.tasks
    assert refused
