"""The scatter plot of volumes against counts."""

from pathlib import Path
from typing import TYPE_CHECKING

from netdb.errors import NetdbError
from netdb.validation.report import Validation
from netdb.writers.replacing import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers serve in black and white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv"
MOST_TYPES = 14


def plot_validation(validation: Validation, file: str | Path) -> None:
    """Draws each count against its volume, by facility type, as a PNG, SVG or PDF file."""
    path = Path(file)
    if path.suffix.lower() not in FORMATS:
        raise NetdbError(f"{path.name}: a plot cannot be of that kind.", "End its name with .png, .svg or .pdf.")
    if path.exists() and not path.is_file():
        raise NetdbError(f"{path} is not a plain file.", "Give a file's name, such as fit.png.")
    import matplotlib  # It takes a second to load.
    from matplotlib.figure import Figure

    # Names are users' text: a dollar sign in one starts no formula.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}):
        figure = Figure(figsize=(7, 7.2), layout="constrained")
        axes = figure.subplots()
        _draw_counts(axes, validation)
        _label(axes, validation)
        with replacing(path) as draft:
            figure.savefig(draft, dpi=150)


def _draw_counts(axes: "Axes", validation: Validation) -> None:
    compared = [count for count in validation.counts if count["volume"] is not None]
    top = 1.05 * max(1, *(max(count["count"], count["volume"]) for count in compared))
    axes.plot([0, top], [0, top], color="0.35", linewidth=1, label="Volume = count")
    axes.fill_between([0, top], [0, 0.8 * top], [0, 1.2 * top], color="0.93", zorder=0, label="Within 20%")
    types = validation.by("ftype")
    series = {"Counts": compared}
    if 1 < len(types) <= MOST_TYPES:
        series = {
            "No type" if group["code"] is None else _text(f"Type {group['code']} {group['name'] or ''}"): [
                count for count in compared if count["ftype"] == group["code"]
            ]
            for group in types
        }
    for index, (name, counts) in enumerate(series.items()):
        axes.scatter(
            [count["count"] for count in counts],
            [count["volume"] for count in counts],
            s=18,
            color=COLOURS[index % len(COLOURS)],
            marker=MARKERS[index % len(MARKERS)],
            alpha=0.7,
            linewidths=0,
            clip_on=False,
            zorder=3,
            label=f"{name} ({len(counts):,})",
        )
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")


def _label(axes: "Axes", validation: Validation) -> None:
    fit = validation.overall
    measures = [
        form.format(fit[name])
        for name, form in (
            ("counts", "{:,} counts"),
            ("ratio", "volume / count {:.2f}"),
            ("rmse_percent", "RMSE {:.1f}%"),
            ("r_squared", "R² {:.2f}"),
            ("geh_under_5_percent", "GEH under 5: {:.0f}%"),
        )
        if fit[name] is not None
    ]
    title = _text(f"Run {validation.run}: {validation.year}, {validation.scenario}")
    axes.set_title(f"{title}\n{',  '.join(measures)}", fontsize=10)
    axes.set_xlabel(_text(f"Count, {validation.counts_year} {validation.period} (vehicles)"))
    axes.set_ylabel("Assigned volume (vehicles)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    axes.grid(color="0.88", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=3, fontsize=8, frameon=False)


def _text(words: str) -> str:
    """One short line, with nothing that XML forbids."""
    plain = "".join(char if char.isprintable() else " " for char in words).strip()
    return plain if len(plain) <= 60 else plain[:57] + "..."
