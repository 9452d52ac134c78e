"""A document as one HTML page, which has no scripts and loads nothing."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from netdb.documents.charts import lay_bars, lay_lines
from netdb.documents.model import BarChart, Document, LineChart, Table, visible


def as_page(document: Document) -> str:
    environment = Environment(
        loader=PackageLoader("netdb.documents"),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else visible(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(lay_bars=lay_bars, lay_lines=lay_lines)
    environment.tests.update(
        table=lambda part: isinstance(part, Table),
        bars=lambda part: isinstance(part, BarChart),
        lines=lambda part: isinstance(part, LineChart),
    )
    return environment.get_template("page.html").render(document=document)
