import csv
import io
import tracemalloc

import laspy
import numpy as np
import pytest
from PIL import Image

import onboard
from onboard.mission import summary
from onboard.mission.load import read
from onboard.mission.maps import files_of, las, pcd, read_map
from onboard.mission.model import MapFile
from onboard.mission.options import Options
from tests.mission import samples

MEMORY_CAP = 20 << 20


def counts(shared, folder):
    with (shared / "benchmarks" / folder / "counts.csv").open() as file:
        return [(shared / "benchmarks" / folder / row["file"], row) for row in csv.DictReader(file)]


def box_of(row):
    return [[float(row[f"{end}_{axis}"]) for axis in "xyz"] for end in ("min", "max")]


def inspected(path):
    return summary.as_json(read([path], Options()))


def occupied_centres(occupancy):
    cells = (np.add(cell, box[:3]) for box in occupancy.occupied for cell in np.ndindex(*box[3:] - box[:3]))
    centres = (occupancy.place(occupancy.corner + (cell + 0.5) * occupancy.resolution) for cell in cells)
    return {tuple(np.round(centre, 6).tolist()) for centre in centres}


def test_octomap_counts_equal_the_librarys(shared):
    for path, row in counts(shared, "octomap"):
        result = inspected(path)
        voxels = {state: int(row[f"{state}_voxels"]) for state in ("occupied", "free")}
        assert result["map"] == {"resolution": float(row["resolution"]), **voxels}
        np.testing.assert_allclose(result["map_extent"], box_of(row), atol=1e-6)


def test_ros_map_counts(shared):
    for path, row in counts(shared, "rosmaps"):
        cells = {state: int(row[state]) for state in ("occupied", "free")}
        assert inspected(path)["map"] == {"resolution": float(row["resolution"]), **cells}
        assert read_map(MapFile(file=path)).shape == (int(row["width"]), int(row["height"]), 1)


def test_point_cloud_counts(shared):
    for path, row in counts(shared, "pointclouds"):
        points = (las if path.suffix == ".las" else pcd).read_points(path.read_bytes())
        np.testing.assert_allclose([points.min(axis=0), points.max(axis=0)], box_of(row), atol=1e-3, rtol=0)
        result = inspected(path)
        assert result["cloud_points"] == int(row["points"])
        assert result["map"]["occupied"] == len(
            np.unique(np.floor(points / result["map"]["resolution"]), axis=0)
        )


@pytest.mark.parametrize("kind", samples.CLOUDS)
def test_every_cloud_encoding_gives_the_same_cells(write, kind):
    own = write(f"version = 1\nresolution = 0.5\nmap = '{write(samples.CLOUDS[kind]).name}'")
    occupancy = read_map(onboard.load(own).map)
    assert occupied_centres(occupancy) == {(0.25, 0.25, 0.25), (0.25, 0.25, 0.75), (-1.25, 2.25, 3.25)}
    assert occupancy.free_cells == 0


@pytest.mark.parametrize("kind", ["pcd ascii", "ply ascii"])
def test_a_text_cloud_may_be_saved_as_utf_16(write, kind):
    assert inspected(write(samples.CLOUDS[kind].decode().encode("utf-16")))["cloud_points"] == 4


def test_las_in_feet_becomes_metres():
    cloud, buffer = laspy.read(io.BytesIO(samples.las())), io.BytesIO()
    cloud.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr('PROJCS["x",UNIT["foot",0.3048]]'))
    cloud.write(buffer)
    np.testing.assert_allclose(las.read_points(buffer.getvalue()), samples.CLOUD * 0.3048)


@pytest.mark.parametrize(
    ("content", "centres", "free"),
    [
        (samples.GRID, {(1.5, 1.5, 0.5), (2.5, 1.5, 0.5), (0.5, 0.5, 0.5)}, 3),
        (samples.VOXELS, {(1.5, 1.5, 3.5), (1.5, 2.5, 0.5), (1.5, 2.5, 1.5)}, 61),
        (samples.octree(), {(0.25, 0.25, 0.25)}, 1),
        (samples.ROS, {(1.25, 2.75, 0.25), (2.25, 2.25, 0.25)}, 3),
        (samples.ROS.replace("2, 0]", "2, 1.5707963268]"), {(0.25, 2.25, 0.25), (0.75, 3.25, 0.25)}, 3),
    ],
    ids=["grid", "voxels", "octree", "ros", "ros turned"],
)
def test_cells_lie_where_the_format_puts_them(write, content, centres, free):
    write(samples.PGM, "map.pgm")
    occupancy = read_map(MapFile(file=write(content)))
    assert (occupied_centres(occupancy), occupancy.free_cells) == (centres, free)
    placed = read_map(MapFile(file=write(content), heading=90, offset=(10, 20, 1)))
    assert occupied_centres(placed) == {(10 + y, 20 - x, z + 1) for x, y, z in centres}
    assert placed.unplace(placed.place((1, 2, 3))) == pytest.approx((1, 2, 3))


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
def test_a_png_reads_like_the_pgm(write, tmp_path, mode):
    Image.open(io.BytesIO(samples.PGM)).convert(mode).save(tmp_path / "map.png")
    text = samples.ROS.replace(".pgm", ".png")
    assert inspected(write(text))["map"] == {"resolution": 0.5, "occupied": 2, "free": 3}
    assert inspected(write(text.replace("negate: 0", "negate: 1")))["map"]["occupied"] == 4


@pytest.mark.parametrize("content", [samples.GRID, samples.ROS.replace("map.pgm", ">-\n  ../map.pgm")])
def test_a_maps_files_are_the_same_map_in_any_folder(write, tmp_path, content):
    for folder in ("here", "far/away"):
        (tmp_path / folder).mkdir(parents=True)
    write(samples.PGM, "map.pgm")
    source = write(content, "here/site")
    for name, data in files_of(source).items():
        write(data, f"far/away/{name}")
    original, copy = (read_map(MapFile(file=file)) for file in (source, tmp_path / "far/away/site"))
    assert occupied_centres(copy) == occupied_centres(original)


TRUNCATED = [content[:-20] for content in samples.CLOUDS.values()] + [
    samples.octree()[:-4],
    samples.GRID[:-3],
]
ABSURD = [
    *(samples.pcd("binary", b"", count) for count in (10**7, 10**15)),
    *(
        samples.ply(encoding, b"", count)
        for encoding in ("ascii", "binary_big_endian")
        for count in (10**7, 10**15)
    ),
    samples.pcd("binary_compressed", b"\x01\0\0\0\x00\x3b\x58\x08\0", 10**7),
    samples.las(4 * 10**9),
    samples.octree(10**12),
    samples.octree()[:-2] + b"\xff" * 1000,
    samples.GRID.replace("height 2", "height 999999999"),
    "voxel 99999999 5 5\n",
    "voxel 100000 100000 100000\n1 1 1\n",
]


@pytest.mark.parametrize("content", TRUNCATED + ABSURD, ids=range(len(TRUNCATED + ABSURD)))
def test_truncated_and_absurd_maps_are_refused_in_little_memory(write, content):
    path = write(content)
    tracemalloc.start()
    try:
        with pytest.raises(onboard.InputError, match=r"truncated|limit|damaged"):
            read_map(MapFile(file=path))
        assert tracemalloc.get_traced_memory()[1] < MEMORY_CAP
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (samples.PGM[:-2], "truncated"),
        (b"P5\n99999 99999\n255\n", "limit"),
        (b"P5\n9000 9000\n255\n", "limit"),
    ],
)
def test_a_bad_image_is_refused_with_both_names(write, image, message):
    write(image, "map.pgm")
    with pytest.raises(onboard.InputError, match=rf"site.yaml: .*map.pgm: .*{message}"):
        onboard.load(write(samples.ROS, "site.yaml"))


def test_a_map_far_from_the_drones_is_pointed_out(write):
    far = write(samples.pcd("ascii", b"0 513748 5403125 290\n", 1))
    assert "give it an offset" in onboard.load(far).warnings[0]
