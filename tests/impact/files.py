"""Small development files and sheets of counts."""

import tomli_w

OFFICE = {"name": "Offices", "kind": "office", "am_trips": 156, "pm_trips": 149, "am_in": 75, "pm_in": 25}
HEADER = "node,approach,lanes,am_left,am_through,am_right,pm_left,pm_through,pm_right"
# Table 5. The figure is not in our copy: its other turns are made up, within the table's sums.
TABLE_5 = {
    "SB": ("LT TR", 175, 500, 100),
    "NB": ("L T TR", 200, 300, 500),
    "WB": ("L T TR", 150, 600, 100),
    "EB": ("L T T F", 100, 750, 120),
}


def development(folder, **keys):
    path = folder / "site.toml"
    path.write_text(tomli_w.dumps({"name": "Site", "policy_area": "Germantown East", "use": [OFFICE]} | keys))
    return path


def counts(folder, by_node, **columns):
    """Both peaks get the same volumes. A further column is one value, or a value for some approaches."""
    lines = [",".join([HEADER, *columns])]
    for node, approaches in by_node.items():
        for name, (lanes, *turns) in approaches.items():
            more = [value.get(name, "") if isinstance(value, dict) else value for value in columns.values()]
            lines.append(",".join(map(str, [node, name, lanes, *turns, *turns, *more])))
    (path := folder / "counts.csv").write_text("\n".join(lines) + "\n")
    return path
