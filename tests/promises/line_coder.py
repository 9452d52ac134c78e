"""Draws random edits of lines."""

import json

from tests.promises.coder import Step


def read(db, year, scenario):
    links = {(row["a"], row["b"]) for row in db.rows("SELECT a, b FROM net.links(%s, %s)", [year, scenario])}
    lines = db.rows("SELECT name, period, oneway, nodes, node_keywords FROM net.lines(%s, %s)", [year, scenario])
    return links, {(line["name"], line["period"]): line for line in lines}


def walk(random, links, start, goal=None, backwards=False):
    """The nodes after `start` on a random way, loops and turns included. With a goal, those before it."""
    for _ in range(50):
        nodes = [start]
        for _ in range(random.randint(1, 5)):
            onward = sorted(a if backwards else b for a, b in links if (b if backwards else a) == nodes[-1])
            nodes += [random.choice(onward)] if onward else []
        if goal is None or (len(nodes) > 1 and nodes[-1] == goal):
            return [random.choice((n, -n)) for n in nodes[1 : None if goal is None else -1]]
    return None


def rerouted(random, links, nodes):
    nodes = list(nodes)
    for _ in range(random.randint(1, 3)):
        i, j = sorted(random.choices(range(len(nodes)), k=2))
        match random.choice(["reroute", "reroute", "extend", "lead in", "cut", "cut", "stop"]):
            case "reroute" if (run := walk(random, links, abs(nodes[i]), abs(nodes[j]))) is not None:
                nodes = nodes[: i + 1] + run + nodes[j:]
            case "extend":
                nodes += walk(random, links, abs(nodes[-1]))
            case "lead in":
                nodes = walk(random, links, abs(nodes[0]), backwards=True)[::-1] + nodes
            case "cut":
                nodes = nodes[i : j + 1]
            case "stop":
                nodes[i] = -nodes[i]
    return nodes


def line_step(session):
    """A step, and the line as it must then read in the step's network."""
    random = session.random
    phase, year, scenario = view = session.coder.view(session.model)
    links, lines = read(session.db, year, scenario)
    key = random.choice([*sorted(lines), (f"X{next(session.coder.unique)}", "AM")])
    nodes = rerouted(random, links, lines[key]["nodes"] if key in lines else random.choice(sorted(links)))
    keywords = {str(i): {"NNTIME": str(i)} for i in range(1, len(nodes) + 1) if random.random() < 0.15}
    values, where = f"ARRAY{nodes}, '{json.dumps(keywords)}'", f"WHERE (name, period) = {key}"
    if key not in lines:
        columns = "name, period, mode, headway, nodes, node_keywords"
        sql = f"INSERT INTO net.line ({columns}) VALUES ('{key[0]}', 'AM', 1, 9, {values})"
    elif random.random() < 0.15:
        statement = random.choice(["DELETE FROM net.line", "UPDATE net.line SET oneway = NOT oneway"])
        return Step(f"{statement} {where}", lambda _: [], *view), None
    else:
        sql = f"UPDATE net.line SET (nodes, node_keywords) = ({values}) {where}"
    # Keywords that are sent as they were follow their nodes, and a later project may lie on top of this edit.
    carried = key in lines and keywords and keywords == lines[key]["node_keywords"]
    on_top = list(session.model.schedule(year, scenario))[-1] == phase
    return Step(sql, lambda _: [], *view), (key, nodes, keywords) if on_top and not carried else None
