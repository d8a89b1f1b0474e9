"""Mermaid's flowcharts and state diagrams."""

import re
from itertools import product

from exchange.files.text import decode_any
from exchange.formats.conditions import is_condition
from exchange.formats.graphs.attributed import AttributedGraph, Attributes, Edge, graph_attributes
from exchange.formats.graphs.dot import html_as_text
from exchange.formats.graphs.meaning import read_graph, take_comment
from exchange.formats.imported import Imported, ImportOptions
from exchange.formats.titles import read_title
from graph.errors import SojournError
from graph.expressions.parser import reading_error, symbols_in
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.numbers import shortest

_OPENING = re.compile(
    r"(?m)^\s*(flowchart(?:-elk)?|graph(?=\s*(?:LR|RL|TB|TD|BT|$))|stateDiagram(?:-v2)?)"
    r"(?:[ \t]+[A-Z]{2})?[ \t]*(?:;|\r?$)"
)
_ID = r"\w+(?:[.-]\w+)*"
_NODE = re.compile(
    rf"""\s*(?P<id>{_ID})(?:(?P<open>[(\[{{>]+[/\\]?)(?:"(?P<quoted>[^"]*)"|(?P<text>[^\])}}]*?))[/\\]?[)\]}}]+"""
    r"""|@\{(?P<shape>[^}]*)\})?(?::::(?P<class>[\w,]+))?\s*"""
)
_TEXT = r"""(?:"[^"]*"|.+?)"""
_LINK = re.compile(
    rf"(?P<tail><)?(?:(?P<line>--+(?=[>ox])|---+|==+(?=[>ox])|===+|-\.+-|~~~+)|(?:--|==|-\.)\s*(?P<inner>{_TEXT})\s*(?:--+|==+|\.+-))"
    rf"(?P<head>>|[ox](?=[\s|]))?\s*(?:\|(?P<piped>{_TEXT})\|)?"
)
_IGNORED = re.compile(
    r"(?:classDef|style|linkStyle|click|direction|subgraph|accTitle|accDescr|hide|scale)\b|end$"
)
_MOVE = re.compile(rf"(\[\*\]|{_ID})(?::::(\w+))?\s*-->\s*(\[\*\]|{_ID})(?::::(\w+))?\s*(?::(.*))?")
_START, _END = "[*]", "end"
_SETTINGS = ("time_unit", "parameters", "roles", "placeholders")


def is_mermaid(text: str) -> bool:
    return _OPENING.search(text) is not None


def _plain(text: str | None) -> str:
    text = (text or "").strip().removeprefix('"').removesuffix('"').strip("`").replace("$$", "")
    markup = re.sub(
        r"(?<!&)#(\w+);",
        lambda found: f"&#{found[1]};" if found[1].isdigit() else f"&{found[1]};",
        text,
    )
    return html_as_text(markup).strip()


def read_mermaid(data: bytes, options: ImportOptions, imported: Imported) -> None:
    text = (
        decode_any(data, options.encoding, imported.remarks)
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    opening = _OPENING.search(text)
    if opening is None:
        raise SojournError("it is not a Mermaid flowchart or state diagram")
    body, _, after = text[opening.end() :].partition("```")
    if is_mermaid(after):
        imported.skip("further diagrams", "those after the first")
    graph = AttributedGraph()
    if title := re.search(r"(?m)^title:(.*)", text[: opening.start()]):
        graph.about.update({"title": title[1]})
    body = re.sub(
        r"(?ms)^\s*note [^:\n]*$.*?^\s*end note", lambda found: "\n" * found[0].count("\n"), body
    )
    read = _state_statement if opening[1].startswith("state") else _flow_statement
    for number, line in enumerate(body.split("\n"), text.count("\n", 0, opening.end()) + 1):
        line, _, comment = map(str.strip, line.partition("%%"))
        _take_comment(comment, graph, imported)
        # A semicolon ends a statement, unless it is quoted or ends an entity.
        for statement in re.findall(r'(?:"[^"]*"|[#&]#?\w+;|[^;])+', line):
            statement = statement.strip()
            with imported.noting(f"line {number}"):
                if classes := re.fullmatch(r"class\s+(.+?)\s+(\w+)", statement):
                    for node in classes[1].split(","):
                        _classify(graph.node(node.strip()), classes[2])
                elif statement and not _IGNORED.match(statement):
                    read(statement, graph)
    # In Markdown, prose stands round the diagram.
    for line in f"{text[: opening.start()]}\n{after.partition('```')[0]}".splitlines():
        if not line.startswith(("title:", "```")):
            take_comment(line.strip("%#*_ "), graph, imported)
    _settle_conditions(graph, imported)
    read_graph(graph, imported)


def _take_comment(comment: str, graph: AttributedGraph, imported: Imported) -> None:
    name, _, value = comment.partition(":")
    if name in _SETTINGS:
        graph.about.update({name: value})
    elif name == "initial" and (weight := re.fullmatch(r"\s*(\w+) = (\S+)", value)):
        graph.node(weight[1]).update({"initial": weight[2]})
    elif "=" in comment and not read_title(comment):
        imported.skip("comments", f"“{comment}”")
    else:
        take_comment(comment, graph, imported)


def _classify(node: Attributes, names: str | None) -> None:
    if names:
        node.update({"class": f"{node.peek('class')} {names.replace(',', ' ')}"})


def _settle_conditions(graph: AttributedGraph, imported: Imported) -> None:
    """A class such as "down" says which states are; where only some have one, the rest are up."""
    conditions = {
        name: next(filter(is_condition, node.peek("class").split()), "")
        for name, node in graph.nodes.items()
        if name != _START and (node.peek("label") or not node.has("label"))
    }
    only_down = {word.casefold() for word in conditions.values()} in ({"", "down"}, {"", "failed"})
    if only_down:
        imported.remark("The states of the class “down” or “failed” are down, and the others up.")
    for name, word in conditions.items():
        graph.nodes[name].update({"up": word or ("up" if only_down else "")})


def _flow_statement(text: str, graph: AttributedGraph) -> None:
    sources, at = _flow_nodes(text, 0, graph)
    while at < len(text):
        link = _LINK.match(text, at)
        if link is None:
            raise SojournError(f"“{text[at : at + 30]}” is not understood")
        targets, at = _flow_nodes(text, link.end(), graph)
        attributes = {
            "label": _plain(link["piped"] or link["inner"]),
            "dir": "both" if link["tail"] else "forward" if link["head"] else "none",
            "style": "invis" if "~" in (link["line"] or "") else "",
        }
        graph.edges += [Edge(*ends, Attributes(attributes)) for ends in product(sources, targets)]
        sources = targets


def _flow_nodes(text: str, at: int, graph: AttributedGraph) -> tuple[list[str], int]:
    names = []
    while True:
        found = _NODE.match(text, at)
        if found is None:
            raise SojournError(f"“{text[at : at + 30]}” is not a node")
        node = graph.node(found["id"])
        labelled = re.search(r'label:\s*("[^"]*"|[^,]*)', found["shape"] or "")
        if found["open"] or labelled:
            node.update(
                {"label": _plain(labelled[1] if labelled else found["quoted"] or found["text"])}
            )
        _classify(node, found["class"])
        names.append(found["id"])
        at = found.end()
        if not text.startswith("&", at):
            return names, at
        at += 1


def _state_statement(text: str, graph: AttributedGraph) -> None:
    if move := _MOVE.fullmatch(text):
        source, target, label = move[1], _END if move[3] == _START else move[3], _plain(move[5])
        if source == _START:
            graph.node(_START).update({"shape": "point"})
            label = "" if reading_error(label) or symbols_in(label) else label
        _classify(graph.node(source), move[2])
        if move[3] != _START or label:  # Without a rate, it only marks a state as final.
            _classify(graph.node(target), move[4])
            graph.edges.append(Edge(source, target, Attributes({"label": label})))
    elif re.match(r"state\b.*(?:\{|<<\w+>>)|--$|\}$", text):
        raise SojournError(
            "composite, concurrent and choice states have no rates. Write the plain states out"
        )
    elif named := re.fullmatch(rf'state\s+"([^"]*)"\s+as\s+({_ID})', text):
        graph.node(named[2]).update({"label": _plain(named[1])})
    elif described := re.fullmatch(rf"(?:state\s+)?({_ID})(?::::(\w+))?\s*(?::(.*))?", text):
        node = graph.node(described[1])
        _classify(node, described[2])
        node.update({"note": _plain(described[3])} if described[3] else {})
    elif not text.startswith("note "):
        raise SojournError(f"“{text[:30]}” is not understood")


def _escaped(text: str) -> str:
    """As entities, nothing in it can end the label or be taken for markup."""
    return re.sub(r"[^\w ()+\-./^·×−,=]|(?<=-)-", lambda found: f"#{ord(found[0])};", text)


def _with_settings(opening: str, lines: list[str], model: Model, parameters: Parameters) -> str:
    diagram = model.diagram
    settings = [f"%% {name}: {text}" for name, text in graph_attributes(parameters).items()]
    if len(diagram.initial_weights) > 1:
        settings += [
            f"%% initial: s{key} = {shortest(w)}" for key, w in diagram.initial_weights.items()
        ]
    classes = [
        "classDef up fill:#e3f1fb,stroke:#0072b2",
        "classDef down fill:#fde9da,stroke:#c65500",
    ]
    for name, up in (("up", True), ("down", False)):
        if members := ",".join(
            f"s{key}" for key, state in diagram.states.items() if state.up == up
        ):
            classes.append(f"class {members} {name}")
    return "\n    ".join([opening, *lines, *classes, *settings]) + "\n"


def state_diagram_text(model: Model, parameters: Parameters) -> str:
    diagram = model.diagram
    lines = [
        "direction LR",
        *(f'state "{_escaped(s.name)}" as s{key}' for key, s in diagram.states.items()),
    ]
    lines += [f"[*] --> s{key}" for key in diagram.initial_weights]
    lines += [
        f"s{t.source} --> s{t.target} : {_escaped(t.rate)}" for t in diagram.transitions.values()
    ]
    return _with_settings("stateDiagram-v2", lines, model, parameters)


def flowchart_text(model: Model, parameters: Parameters) -> str:
    diagram = model.diagram
    lines = [
        f's{key}(["{_escaped(state.name)}"])' if state.up else f's{key}["{_escaped(state.name)}"]'
        for key, state in diagram.states.items()
    ]
    lines += [f'start((" ")) --> s{key}' for key in diagram.initial_weights]
    lines += [
        f's{t.source} -->|"{_escaped(t.rate)}"| s{t.target}' for t in diagram.transitions.values()
    ]
    return _with_settings("flowchart LR", lines, model, parameters)
