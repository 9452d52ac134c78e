"""XXEXQ's files for the tests: the report's four-zone example, and made-up networks with answers in closed form."""

# a, b, miles, capacity, mph, description
EXAMPLE_LINKS = [
    *((zone, zone + 8, 1, 1000, 25, f"ACCESS FROM ORIGIN {zone} TO NODE {zone + 8}") for zone in (1, 2, 3, 4)),
    *((zone + 4, zone + 8, 99, 1, 1, "DUMMY LINK") for zone in (1, 2, 3, 4)),
    (9, 5, 1, 1000, 25, "ACCESS FROM NODE 9 TO DESTINATION 5"),
    (9, 10, 1.5, 1500, 35, "PHYSICAL LINK"),
    (9, 11, 2.5, 3000, 35, "PHYSICAL LINK"),
    (10, 6, 1, 1000, 25, "ACCESS FROM NODE 10 TO DESTINATION 6"),
    (10, 9, 1.5, 1500, 35, "PHYSICAL LINK"),
    (10, 12, 2.5, 3000, 35, "PHYSICAL LINK"),
    (11, 7, 1, 1000, 25, "ACCESS FROM NODE 11 TO DESTINATION 7"),
    (11, 9, 2.5, 3000, 35, "PHYSICAL LINK"),
    (11, 12, 1.5, 1500, 35, "PHYSICAL LINK"),
    (12, 8, 1, 1000, 25, "ACCESS FROM NODE 12 TO DESTINATION 8"),
    (12, 10, 2.5, 1500, 35, "PHYSICAL LINK"),
    (12, 11, 1.5, 1500, 35, "PHYSICAL LINK"),
]
EXAMPLE_TRIPS = [
    *((1, 2, 750), (1, 3, 500), (1, 4, 640), (2, 1, 700), (2, 3, 495), (2, 4, 250)),
    *((3, 1, 350), (3, 2, 240), (3, 4, 325), (4, 1, 575), (4, 2, 400), (4, 3, 430)),
]
# As the report prints it, a column to the left of its own layout.
EXAMPLE_CONTROL = "  20    4   12    8   12    9   .0005 10  2  1   4  1.0\n0.90  80\n1.10  80\n1.20  80\n0.80  80\n"


def example():
    links = "".join(
        f"{a:4}{b:4}{miles:5}{capacity:5}{mph:3}{name}\n" for a, b, miles, capacity, mph, name in EXAMPLE_LINKS
    )
    return {
        "NW.DAT": links + "  19 1.0\n  19 0.5\n  19 1.0\n  19 1.0\n",
        "OD.DAT": "".join(f"{origin:4}{to:3}{trips:5}\n" for origin, to, trips in EXAMPLE_TRIPS),
        "CN.DAT": EXAMPLE_CONTROL,
    }


def corridor(streets, trips, intensity, uninformed, shares=(), adjustment=1.0, back=0):
    """Zone 1 is at node 3 and zone 2 at node 4, with no destination nodes or dummies. `shares` cut the first street."""
    links = [*streets, *((a, b, 1, 9000, 25) for a, b in ((1, 3), (3, 1), (2, 4), (4, 2)))]
    nodes = max(max(link[:2]) for link in links)
    control = f"{len(links):5}{2:5}{nodes:5}{len(streets):5}{2:5}{3:5}  .00050 10  2{len(shares) > 0:3}"
    return {
        "NW.DAT": "".join(f"{a:4}{b:4}{miles:5.2f}{capacity:5}{mph:3}\n" for a, b, miles, capacity, mph in links)
        + "".join(f"   1 {share:8.6f}\n" for share in shares),
        "OD.DAT": f"   1  2{trips:5}\n   2  1{back:5}\n",
        "CN.DAT": f"{control}{len(intensity):4} {adjustment:4.2f}\n"
        + "".join(f"{ratio:4.2f}{uninformed:4}\n" for ratio in intensity),
    }


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder
