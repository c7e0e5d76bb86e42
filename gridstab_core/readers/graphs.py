"""Networks from networkx graphs."""

from typing import TYPE_CHECKING, Any

from gridstab_core.network import Network
from gridstab_core.readers.builder import build
from gridstab_core.readers.draft import Draft, Links, Nodes

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: "nx.Graph[Any]", name: str = "graph") -> Network:
    """Take a graph's nodes and edges."""
    nodes = Nodes(ids=[str(node) for node in graph], place="Node {}".format)
    source, target = ([str(edge[end]) for edge in graph.edges()] for end in (0, 1))
    links = Links(source=source, target=target, place="Edge {}".format)
    return build(Draft(name=name, nodes=nodes, links=[links]))
