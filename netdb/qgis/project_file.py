"""Puts a network's layers, connection and map into one .qgs or .qgz file."""

import io
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, indent, tostring

from netdb.database import Database, Row
from netdb.errors import NetdbError
from netdb.qgis.elements import element
from netdb.qgis.layers import Layer, network_layers
from netdb.writers.replacing import replacing

# Later versions of QGIS read this one's files.
VERSION = "3.22.0"
SNAP_PIXELS = 12

_EXTENT = """
    SELECT ST_XMin(box) AS xmin, ST_YMin(box) AS ymin, ST_XMax(box) AS xmax, ST_YMax(box) AS ymax
    FROM (
        SELECT (SELECT ST_Extent(geom) FROM core.changed_links(core.checked_out())) AS own,
            (SELECT ST_Extent(geom) FROM net.node) AS whole
    ) extents, coalesce(own, whole) AS wanted,
        greatest(ST_XMax(wanted) - ST_XMin(wanted), ST_YMax(wanted) - ST_YMin(wanted)) AS size,
        ST_Expand(wanted, CASE WHEN own IS NULL THEN size / 50
            ELSE greatest(size / 4, (SELECT coalesce(2000 / feet_per_unit, 0.006) FROM store.setting)) END) AS box
"""


def write_qgis_project(
    db: Database,
    file: str | Path | None = None,
    *,
    project: str | None = None,
    year: int | None = None,
    scenario: str | None = None,
    replace: bool = False,
) -> Path:
    """Writes a QGIS project that opens a network, and returns its path. Its edits go to `project`, and to no other.

    Without a project it is read-only. The file, .qgs or .qgz, holds no password, and is by default named for the
    checkout. A file that is there already is kept, unless `replace` is given or nothing in it would change.
    """
    if file is not None and Path(file).suffix.lower() not in (".qgs", ".qgz"):
        raise NetdbError(f'"{file}" cannot name a QGIS project.', "Give a name that ends in .qgs or .qgz.")
    with db.transaction():
        checkout = db.value("SELECT net.qgis_checkout(%s, %s::integer, %s)", [project, year, scenario])
        with db.connection.transaction(force_rollback=True):
            db.checkout(project, year, scenario)
            (chosen,) = db.rows("SELECT *, core.network_name(year, scenario) AS network FROM core.checked_out()")
            # Without a year, the layers follow the project when it is re-timed, so the title gives none.
            words = [chosen["project"], year, scenario] if chosen["project"] else [chosen["network"]]
            title = ", ".join(str(word) for word in words if word)
            document = _document(db, title, network_layers(db, checkout, chosen["project"]))
        name = re.sub(r"[^\w+@]+", "-", title).strip("-")[:60] or "netdb"
        path = Path(file or f"{name}.qgs")
        indent(document)
        content = b"<!DOCTYPE qgis>\n" + tostring(document, encoding="utf-8") + b"\n"
        _save(path, _zipped(content) if path.suffix.lower() == ".qgz" else content, replace)
    return path


def _document(db: Database, title: str, layers: Sequence[Layer]) -> Element:
    (crs,) = db.rows(
        "SELECT srid, auth_name, auth_srid, srtext, proj4text FROM spatial_ref_sys WHERE srid = core.srid()"
    )
    (extent,) = db.rows(_EXTENT)
    if extent["xmin"] is None:
        raise NetdbError(
            "The network's nodes have no coordinates, so there is no map.", "Import it again with its nodes."
        )
    server = _server(db)
    tree = (
        element(
            "layer-tree-layer",
            id=f"netdb_{layer.id}",
            name=layer.title,
            providerKey="postgres",
            checked="Qt::Checked" if layer.visible else "Qt::Unchecked",
            expanded=layer.id in ("links", "changes"),
        )
        for layer in layers
    )
    snapping = (
        element(
            "layer-setting",
            id=f"netdb_{layer.id}",
            enabled=bool(layer.snaps_to),
            type=layer.snaps_to or 1,
            tolerance=SNAP_PIXELS,
            units=1,
            minScale=0,
            maxScale=0,
        )
        for layer in layers
    )
    by_layer = 3
    return element(
        "qgis",
        element("title", text=title),
        element("projectCrs", _crs(crs)),
        element("layer-tree-group", *tree),
        element(
            "snapping-settings",
            element("individual-layer-settings", *snapping),
            enabled=True,
            mode=by_layer,
            type=1,
            tolerance=SNAP_PIXELS,
            unit=1,
        ),
        element("mapcanvas", _box("extent", extent), element("destinationsrs", _crs(crs)), name="theMapCanvas"),
        element("projectlayers", *(_layer(layer, server, crs, {other.id for other in layers}) for layer in layers)),
        element("properties", element("SpatialRefSys", element("ProjectionsEnabled", text=1, type="int"))),
        element("ProjectViewSettings", element("DefaultViewExtent", _crs(crs), **extent)),
        version=VERSION,
        projectname=title,
    )


def _server(db: Database) -> str:
    """The connection, from a list of what is safe to keep. QGIS asks for the password, or finds it as psql would."""
    info = db.connection.info
    given = info.get_parameters()
    parts = {"dbname": info.dbname, "user": info.user}
    parts |= {"service": given["service"]} if "service" in given else {"host": info.host, "port": str(info.port)}
    if "sslmode" in given:
        parts["sslmode"] = given["sslmode"]
    return " ".join(f"{key}='" + re.sub(r"(['\\])", r"\\\1", value) + "'" for key, value in parts.items())


def _layer(layer: Layer, server: str, crs: Row, present: set[str]) -> Element:
    source = (
        f"{server} key='{layer.key}' srid={crs['srid']} type={layer.geometry} checkPrimaryKeyUnicity='0' "
        f"table={layer.table} (geom)"
    )
    return element(
        "maplayer",
        element("id", text=f"netdb_{layer.id}"),
        element("datasource", text=source),
        element("layername", text=layer.title),
        element("srs", _crs(crs)),
        element("provider", text="postgres"),
        element(
            "dataDependencies", *(element("layer", id=f"netdb_{other}") for other in layer.follows if other in present)
        ),
        *layer.parts,
        element("previewExpression", text=layer.display),
        type="vector",
        readOnly=not layer.editable,
        labelsEnabled=any(part.tag == "labeling" for part in layer.parts),
    )


def _crs(crs: Row) -> Element:
    return element(
        "spatialrefsys",
        element("wkt", text=crs["srtext"]),
        element("proj4", text=crs["proj4text"]),
        element("srsid", text=1),  # QGIS reads the authid only if this is one of its own numbers, whichever it is
        element("authid", text=f"{crs['auth_name']}:{crs['auth_srid']}"),
    )


def _box(tag: str, extent: Row) -> Element:
    return element(tag, *(element(side, text=value) for side, value in extent.items()))


def _zipped(content: bytes) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        member = zipfile.ZipInfo("netdb.qgs")
        member.external_attr = 0o100644 << 16
        archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _save(path: Path, content: bytes, replace: bool) -> None:
    if path.is_dir() or not path.parent.is_dir():
        problem = "is a folder" if path.is_dir() else "is in no folder that exists"
        raise NetdbError(f"{path} {problem}.", "Name a file in a folder that is there.")
    if path.exists() and not replace and path.read_bytes() != content:
        raise NetdbError(
            f"{path} is there already, and may hold layers and styles of your own.",
            "Open it as it is, name another file, or give --replace.",
        )
    with replacing(path) as draft:
        draft.write_bytes(content)
