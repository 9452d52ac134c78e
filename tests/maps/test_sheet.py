"""The drawing core, with no database. Coordinates are feet."""

import subprocess
import sys
from io import BytesIO

import matplotlib
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from netdb import NetdbError
from netdb.maps.layers import Areas, Bands, Bandwidth, Labels, Lines, Points
from netdb.maps.shapes import Box, Shapes, band_outlines
from netdb.maps.sheet import Sheet
from tests.maps.svg import Picture

MILE = 5280
EAST, WEST = [(-MILE, 0), (MILE, 0)], [(MILE, 0), (-MILE, 0)]
RED, BLUE = "#ff0000", "#0000ff"


def sheet(*layers, title="Main St", **more):
    return Sheet(title, Box(-2 * MILE, -MILE, 2 * MILE, MILE), 1, list(layers), **more)


def test_each_band_lies_on_its_own_right_as_wide_as_the_key_says():
    bands = Bands([EAST], values=[1000], colour=RED), Bands([WEST], values=[250], colour=BLUE)
    picture = Picture(sheet(*bands, bandwidth=Bandwidth(1000, 12, "Vehicles")).render())
    (east,), (west,) = (picture.fills(colour) for colour in (RED, BLUE))
    assert east.xy[:, 1].max() < 0 < west.xy[:, 1].min()
    widths = [np.ptp(band.xy[:, 1]) * picture.points_per_mile for band in (east, west)]
    assert widths == pytest.approx([12, 3], abs=0.02)
    assert np.ptp(east.xy[:, 0]) == pytest.approx(2, rel=1e-3)
    assert [picture.swatch(words)["stroke-width"] for words in ("1,000", "500", "200")] == ["12", "6", "2.4"]


def test_a_band_goes_round_a_left_turn_with_no_notch():
    legs = Shapes.of([[(-10, 0), (0, 0)], [(0, 0), (0, 10)]])
    east, north = map(shapely.Polygon, band_outlines(legs, np.array([4.0, 2.0]), gap=0))
    assert shapely.make_valid(east).contains(shapely.Point(1.3, -1.3))
    assert shapely.make_valid(east).area == pytest.approx(40 + np.pi, rel=0.01)
    assert north.bounds == (0, 0, 2, 10)


def test_a_band_on_a_wiggling_track_has_no_holes():
    track = Shapes.of([[(x / 4, x % 2 / 4) for x in range(161)]])
    (ring,) = band_outlines(track, np.array([5.0]), gap=0)
    assert shapely.Polygon(ring).is_valid
    assert shapely.Polygon(ring).area == pytest.approx(40 * 5, rel=0.05)


@given(st.lists(st.lists(st.tuples(*[st.integers(-6, 6)] * 2), min_size=1, max_size=3), max_size=4))
def test_what_is_in_view_agrees_with_geos(runs):
    box = Box(-2.1, -1.13, 3.17, 2.19)
    shapes = [shapely.LineString(run) if len(set(run)) > 1 else shapely.Point(run[0]) for run in runs]
    assert list(Shapes.of(runs).touching(box)) == [shape.intersects(shapely.box(*box)) for shape in shapes]
    assert np.isfinite(Shapes.of(runs).beside(1).xy).all()


def test_a_png_has_its_size_and_the_lines_pixels():
    page = sheet(Lines([EAST], colour=RED, width=7.2), width=5, height=4)
    pixels = imread(BytesIO(page.render("png", dpi=100)))
    assert pixels.shape[:2] == (400, 500)
    rows, columns = np.nonzero((pixels[..., 0] > 0.9) & (pixels[..., 1] < 0.5))
    assert np.ptp(rows) + 1 == 10  # a tenth of an inch
    assert columns.mean() == pytest.approx(250, abs=1)


def test_the_legend_has_only_what_is_in_view_and_each_label_once():
    far = [(9 * MILE, 0), (10 * MILE, 0)]
    layers = [Lines([EAST], label="Open"), Lines([WEST], label="Open"), Lines([far], label="Far")]
    ring = [(0, 0), (0, 900), (900, 900), (0, 0)]
    texts = Picture(sheet(*layers, Points([], label="Stop"), Areas([ring], label="Site")).render()).texts
    assert [texts.count(words) for words in ("Open", "Far", "Stop", "Site")] == [1, 0, 0, 1]


def test_a_label_that_would_cover_another_is_left_out():
    labels = Labels([(0, 0), (30, 0), (MILE, 0)], texts=["first", "second", "third"])
    assert {"first", "second", "third"} & set(Picture(sheet(labels).render()).texts) == {"first", "third"}


def test_users_text_stays_text():
    odd = r"$5 to $\frac <script>a()</script> &amp;"
    page = sheet(Lines([EAST], label=odd), Labels([(0, 0)], texts=[odd]), title=f"{odd}\x00", notes=[odd])
    assert b"<script" not in (svg := page.render())
    assert Picture(svg).texts.count(odd) == 4
    assert page.render("png", dpi=30).startswith(b"\x89PNG")


def test_letters_that_the_font_lacks_are_named(caplog):
    sheet(title="Café 東").render("png", dpi=30)
    assert caplog.messages == ["The map's font lacks 東. An SVG file would use the reader's own fonts."]


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_bytes_depend_on_neither_the_clock_nor_matplotlibs_settings(kind, monkeypatch):
    page = sheet(Lines([EAST], label="Road"), Points([(0, 0)]))
    first = page.render(kind, dpi=40)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"font.family": "serif", "savefig.bbox": "tight", "figure.facecolor": "red"}):
        assert page.render(kind, dpi=40) == first
        assert matplotlib.rcParams["savefig.bbox"] == "tight"


def test_a_page_too_small_for_its_legend_leaves_the_old_file(tmp_path):
    (file := tmp_path / "old.svg").write_text("old")
    with pytest.raises(NetdbError, match="no room for the map"):
        sheet(*(Lines([EAST], label=f"A long name {n}") for n in range(30)), width=3, height=3).save(file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_matplotlib_is_loaded_only_to_draw():
    script = "import sys, netdb.maps.pictures; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
