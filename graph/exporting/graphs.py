"""GraphML and Graphviz DOT, through networkx."""

import io

import networkx as nx

from graph.formats.xml_text import xml_safe
from graph.numbers import shortest
from graph.parameters import Parameters
from graph.project import Model


def _graph(model: Model, parameters: Parameters) -> "nx.MultiDiGraph[str]":
    diagram = model.diagram
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.graph["parameters"] = "; ".join(
        f"{name} = {text}" for name, text in parameters.definitions.items()
    )
    graph.graph["roles"] = "; ".join(
        f"{name} = {parameters.role(name)}" for name in parameters.definitions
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
