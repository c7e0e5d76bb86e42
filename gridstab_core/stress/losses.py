"""Flows and σ after the loss of one link, from the intact network's Green's function.

A loss that leaves the network whole is a rank-one update: the lost link's flow, and its
fluctuation, spread over the others by the line outage distribution factors D. A loss that splits
it is a new dispatch that balances on each side. The lost link then carries nothing, so the intact
network's flows are those of the split one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridstab_core.flows.green import blocks
from gridstab_core.flows.lines import mean_flows
from gridstab_core.flows.sources import Measured
from gridstab_core.studies import Study, dispatch_of, node_scales, shifts_of
from gridstab_core.types import Flags, Floats, Indices

_CANCELLED = 1e-13
"""A variance below this share of the terms that it is the difference of is rounding."""


class After(NamedTuple):
    """Flows and σ at strength 1, with a row for each loss."""

    flow: Floats
    spread: Floats


def transfers(study: Study, lost: Indices) -> Floats:
    """The flows of a unit sent from each lost link's one end to its other, links × losses."""
    return study.green.flows(study.green.incidence[lost].toarray().T)


def rerouted(study: Study, lost: Indices, transfer: Floats) -> After:
    """The network after losses that leave it whole."""
    factors = (transfer / (1 - transfer[lost, np.arange(len(lost))])).T
    flow = study.flow + factors * study.flow[lost, None]
    green, sources, alpha = study.green, study.sources, study.law.alpha
    response = green.response(lost, study.share)
    if alpha != 2 and not isinstance(sources, Measured):
        power = np.empty(flow.shape)
        for links in blocks(len(study.flow), len(study.share)):
            rows = green.response(links, study.share)
            for loss in range(len(lost)):
                changed = rows + np.outer(response[:, loss], factors[loss, links])
                power[loss, links] = sources.scale**alpha @ np.abs(changed) ** alpha
        return After(flow, power ** (1 / alpha))
    covariance = study.respond(sources.covariance(response)).T
    added = (factors * study.spread[lost, None]) ** 2
    return After(flow, _root(study.spread**2 + added, 2 * factors * covariance))


def split(study: Study, behind: Flags) -> After:
    """The network after losses that each cut some nodes off their island: nodes × losses."""
    network, green, settings = study.network, study.green, study.settings
    sides = np.where(behind.T, green.islands, green.island)
    dispatches = [dispatch_of(network, settings, side) for side in sides]
    circulation = mean_flows(network, green, 0 * study.injection, shifts_of(network, settings))
    flow = circulation + green.flows(np.column_stack([d.injection for d in dispatches])).T
    shares = np.column_stack([d.shares(str(settings.balance)) for d in dispatches])
    if isinstance(study.sources, Measured):
        spread = [
            replace(study.sources, served=d.served).spread(green, share, island=d.island)
            for d, share in zip(dispatches, shares.T, strict=True)
        ]
        return After(flow, np.array(spread))
    scales = np.column_stack([node_scales(dispatch, settings) for dispatch in dispatches])
    return After(flow, _split_spread(study, shares, scales, behind))


def _split_spread(study: Study, shares: Floats, scales: Floats, near: Flags) -> Floats:
    """σ when each side balances by itself: R_el less the flow m of its side's own shares."""
    green, alpha, power = study.green, study.law.alpha, scales**study.law.alpha
    means = study.respond(shares * near), study.respond(shares * ~near)
    result = np.empty((len(study.flow), near.shape[1]))
    for links in blocks(len(study.flow), len(study.share)):
        rows = green.response(links, study.share)
        if alpha == 2:
            result[links] = (rows**2).T @ power
            continue
        for loss in range(near.shape[1]):
            mean = np.where(near[:, loss, None], means[0][links, loss], means[1][links, loss])
            own = green.island[:, None] == green.island[green.source[links]]
            result[links, loss] = power[:, loss] @ np.abs(rows - mean * own) ** alpha
    if alpha != 2:
        return result.T ** (1 / alpha)
    cross = np.zeros(result.shape)
    for mean, side in zip(means, (near, ~near), strict=True):
        result += mean**2 * green.island_sums(power * side)[green.source]
        cross -= 2 * mean * study.respond(power * side)
    return _root(result, cross).T


def _root(squares: Floats, cross: Floats) -> Floats:
    variance = squares + cross
    return np.sqrt(np.where(variance > _CANCELLED * squares, variance, 0))
