"""GraphML and Graphviz DOT, through networkx."""

import io
import math
import re
import warnings
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

import networkx as nx

from exchange.files.reading import decode, marked_encoding
from exchange.files.text import at, decode_any
from exchange.files.xml_text import xml_safe
from exchange.formats.imported import Imported, ImportOptions, truth
from graph.errors import SojournError
from graph.expressions.lists import read_number, split_assignments
from graph.expressions.parser import symbol_name
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.numbers import shortest

_RATE_ATTRIBUTES = ("rate", "label", "weight")


def read_graphml(data: bytes, _options: ImportOptions) -> Imported:
    if marked_encoding(data):  # An editor that saves as UTF-16 leaves the declaration as it was.
        data = re.sub(r"\A<\?xml.*?\?>", "", decode(data)).encode()
    if b"<!ENTITY" in data:
        raise SojournError("it defines XML entities, which can expand without limit")
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.read_graphml(io.BytesIO(data), force_multigraph=True)
    except Exception as error:  # networkx raises whatever its parser does.
        raise SojournError(f"it is not readable GraphML ({error})") from None
    return _from_networkx(
        graph, graph.graph, graph.graph["node_default"], graph.graph["edge_default"], Imported()
    )


def read_dot(data: bytes, options: ImportOptions) -> Imported:
    import pydot  # Slow to import.

    imported = Imported()
    text = decode_any(data, options.encoding, imported.remarks)
    with redirect_stdout(io.StringIO()) as complaints, warnings.catch_warnings(action="ignore"):
        found = pydot.graph_from_dot_data(text)  # It prints its errors.
    if not found:
        raise SojournError(
            f"it is not readable DOT ({complaints.getvalue().strip().splitlines()[-1]})"
        )
    graph: Any = nx.MultiDiGraph() if found[0].get_type() == "digraph" else nx.MultiGraph()
    _gather(found[0], graph, {"node": {}, "edge": {}})
    return _from_networkx(graph, _unquoted(found[0].get_attributes()), {}, {}, imported)


def _gather(dot: Any, graph: Any, defaults: Mapping[str, dict[str, str]]) -> None:
    """networkx's own conversion drops subgraphs and default attributes without a word."""
    parts = sorted(
        [*dot.get_nodes(), *dot.get_edges(), *dot.get_subgraphs()],
        key=lambda part: part.get_sequence() or 0,
    )
    defaults = dict(defaults)
    for part in parts:
        attributes = _unquoted(part.get_attributes())
        if hasattr(part, "get_edges"):
            _gather(part, graph, defaults)
        elif hasattr(part, "get_source"):
            ends = part.get_source(), part.get_destination()
            if not all(isinstance(end, str) for end in ends):
                raise SojournError(
                    "an edge leads to a group of nodes; write its transitions one by one"
                )
            graph.add_edges_from([(*map(_unquote, ends), None, defaults["edge"] | attributes)])
        elif part.get_name() in defaults:
            defaults[part.get_name()] = defaults[part.get_name()] | attributes
        elif part.get_name() != "graph":
            name = _unquote(part.get_name())
            graph.add_nodes_from(
                [(name, attributes if name in graph else defaults["node"] | attributes)]
            )


def _unquote(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return (
        re.sub(r'\\(["\\n])', lambda found: found[1].replace("n", "\n"), text[1:-1])
        if quoted
        else text
    )


def _unquoted(attributes: Mapping[str, Any]) -> dict[str, str]:
    return {name: _unquote(str(value)) for name, value in attributes.items()}


def _from_networkx(
    graph: Any,
    about: Mapping[str, Any],
    node_defaults: Mapping[str, Any],
    edge_defaults: Mapping[str, Any],
    imported: Imported,
) -> Imported:
    if not graph.is_directed():
        raise SojournError("its graph is undirected, so its transitions have no direction")
    nodes = {
        node: {k.casefold(): str(v) for k, v in {**node_defaults, **data}.items()}
        for node, data in graph.nodes(data=True)
    }
    names = {
        node: data.get("name") or data.get("label") or str(node) for node, data in nodes.items()
    }
    if len(set(names.values())) < len(names):
        names = {node: str(node) for node in nodes}
    for node, data in nodes.items():
        with at(f"node {node}"):
            _add_state(imported, imported.state(names[node]), data)
    for source, target, own in graph.edges(data=True):
        data = {name.casefold(): value for name, value in {**edge_defaults, **own}.items()}
        attribute = next((name for name in _RATE_ATTRIBUTES if name in data), "rate")
        with at(f"edge {source} → {target}"):
            imported.add(
                imported.state(names[source]),
                imported.state(names[target]),
                str(data.get(attribute, "")).strip(),
            )
        if (
            attribute != "rate"
            and (remark := f"The rates are taken from the edges' {attribute}s.")
            not in imported.remarks
        ):
            imported.remarks.append(remark)
    with at("parameters"):
        imported.parameters = {
            symbol_name(n): v
            for n, v in split_assignments(str(about.get("parameters", ""))).items()
        }
        imported.roles = {
            symbol_name(n): v for n, v in split_assignments(str(about.get("roles", ""))).items()
        }
    return imported


def _add_state(imported: Imported, place: int, data: Mapping[str, str]) -> None:
    if "up" in data:
        imported.up[place] = truth(data["up"])
    if initial := data.get("initial"):
        imported.initial[place] = abs(
            float(truth(initial)) if initial.isalpha() else read_number(initial, "initial")
        )
    imported.notes[place] = data.get("note", "")
    try:
        position = complex(float(data["x"]), float(data["y"]))
    except (KeyError, ValueError):
        return
    if math.isfinite(abs(position)) and abs(position) < 1e7:
        imported.positions[place] = position


def _graph(model: Model, parameters: Parameters) -> "nx.MultiDiGraph[str]":
    diagram = model.diagram
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.graph["parameters"] = "; ".join(
        f"{name} = {text}" for name, text in parameters.definitions.items()
    )
    graph.graph["roles"] = "; ".join(
        f"{name} = {parameters.full_role(name)}" for name in parameters.definitions
    )
    for key, state in diagram.states.items():
        position, weight = model.drawing.positions[key], diagram.initial_weights.get(key, 0.0)
        graph.add_node(
            f"s{key}", label=xml_safe(state.name), up=state.up, initial=float(weight), note=xml_safe(state.note),
            x=position.real, y=position.imag,
        )  # fmt: skip
    for key, transition in diagram.transitions.items():
        graph.add_edge(
            f"s{transition.source}", f"s{transition.target}", f"t{key}", rate=transition.rate
        )
    return graph


def graphml_bytes(model: Model, parameters: Parameters) -> bytes:
    stream = io.BytesIO()
    nx.write_graphml_xml(_graph(model, parameters), stream)
    return stream.getvalue()


def _quoted(value: object) -> str:
    """pydot would take text in angle brackets for HTML, and leaves backslashes as they are."""
    text = shortest(value) if isinstance(value, float) else str(value)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def dot_bytes(model: Model, parameters: Parameters) -> bytes:
    graph = _graph(model, parameters)
    for _, data in graph.nodes(data=True):
        data["shape"] = "ellipse" if data["up"] else "box"
    for _, _, data in graph.edges(data=True):
        data["label"] = data["rate"]
    for data in (
        *(d for _, d in graph.nodes(data=True)),
        *(d for _, _, d in graph.edges(data=True)),
    ):
        data.update({name: _quoted(value) for name, value in data.items()})
    graph.graph = {
        "graph": {"rankdir": "LR", **{name: _quoted(value) for name, value in graph.graph.items()}}
    }
    return str(nx.nx_pydot.to_pydot(graph).to_string()).encode()
