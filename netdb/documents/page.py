"""A document as one HTML page, which has no scripts and loads nothing."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from netdb.documents.charts import lay_bars, lay_lines
from netdb.documents.model import BarChart, Document, LineChart, Picture, Table, visible


def as_page(document: Document) -> str:
    environment = Environment(
        loader=PackageLoader("netdb.documents"),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else visible(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(lay_bars=lay_bars, lay_lines=lay_lines, address_of=_address_of)
    environment.tests.update(
        table=lambda part: isinstance(part, Table),
        bars=lambda part: isinstance(part, BarChart),
        lines=lambda part: isinstance(part, LineChart),
        picture=lambda part: isinstance(part, Picture),
    )
    return environment.get_template("page.html").render(document=document)


def _address_of(picture: Picture) -> str:
    """Shown as an image, an SVG can run no script."""
    kind = "png" if picture.content.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{kind};base64,{b64encode(picture.content).decode()}"
