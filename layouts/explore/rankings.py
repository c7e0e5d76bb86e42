"""The short tables under the map: relay nodes and weak links."""

import numpy as np
from dash import html

from gridstab_core.output.numbers import amount, percent
from gridstab_core.schemes.adjustment import Adjustment
from gridstab_core.schemes.allocation import Allocation
from gridstab_core.studies import Study, coarse
from layouts.legends import titled
from layouts.parts import Markup, table

RELAY_ROWS = 30
WEAK_ROWS = 5


def node_label(study: Study, node: int) -> str:
    """A node's id, and its name if it has one."""
    return f"{study.network.nodes[node]} {study.network.node_names[node]}".strip()


def link_label(study: Study, link: int) -> str:
    """A link's id, and its name if it has one."""
    return f"{study.network.links[link]} {study.network.link_names[link]}".strip()


def relay_kind(study: Study, node: int) -> str:
    """Why a relay node sheds nothing."""
    return "spared" if study.injection[node] else "nothing to shed"


def relay_table(relief: Adjustment) -> list[Markup]:
    """The relay nodes that relay most."""
    study, shown = relief.study, relief.ranking[:RELAY_ROWS].tolist()
    if not shown:
        why = "every node that fluctuates strongly sheds something"
        why = why if study.sigma.any() else "nothing fluctuates"
        return [html.P(f"There are none: {why}.", className="empty")]
    rows = [
        [node_label(study, node), amount(relief.relayed[node]), relay_kind(study, node)]
        for node in shown
    ]
    picks = [f"node:{study.network.nodes[node]}" for node in shown]
    made = table(["Node", titled("Relayed", study.unit), "Kind"], rows, picks)
    rest = len(relief.ranking) - len(shown)
    return (
        [made, html.P(f"{rest:,} more are under All nodes.", className="help")] if rest else [made]
    )


def weak_links(plan: Allocation | Adjustment) -> Markup:
    """The links likeliest to overload; of equals, those that carry most."""
    study, chance = plan.study, plan.risk.per_link
    worst = np.lexsort((-coarse(np.abs(plan.flow)), -coarse(chance)))[:WEAK_ROWS]
    if not (shown := [link for link in worst.tolist() if chance[link] > 0]):
        return html.P("No link can overload.", className="empty")
    rows = [
        [
            link_label(study, link),
            amount(abs(plan.flow[link])),
            percent(abs(plan.flow[link]) / plan.capacity[link]) if plan.capacity[link] else "–",
            percent(chance[link]),
        ]
        for link in shown
    ]
    picks = [f"link:{study.network.links[link]}" for link in shown]
    return table(["Link", titled("Flow", study.unit), "Loading", "Overload"], rows, picks)
