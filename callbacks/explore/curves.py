"""The updaters of the curves. The map waits for them only where they take no time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from callbacks.backend.cache import cached
from callbacks.explore.shown import allocation_of, may_draw_curves, may_sweep, unplanned
from callbacks.shared.scales import epsilon_scale, k_scale, shed_scale
from callbacks.shared.scenario import Scenario
from callbacks.shared.standing import plan_of, standing_of
from callbacks.shared.sweeps import compared, swept
from callbacks.wiring.pages import Request, Update
from gridstab_core.fluctuations.capacity import over_at_rest
from gridstab_core.model.schemes import ALLOCATIONS
from gridstab_core.model.settings import ALLOCATION, MAX_EPSILON, MAX_K
from gridstab_core.numerics.arrays import FloatArray
from gridstab_core.paper.appendix import FORMULAS, approximation
from gridstab_core.plots.charts import Figure, Trace
from gridstab_core.schemes.adjustment import Adjustment
from gridstab_core.schemes.allocation import Allocation, risk_curve
from gridstab_core.schemes.plan import Plan
from layouts.explore.curves import Frame, budget_note, cover, slow_curve
from layouts.scales import Scale

SHOWN = ("measure", "sides", "axes", "curves")
_QUICK_LINKS = 500
_Along = float | tuple[float, ...]


def curves(request: Request) -> Update:
    """The curves against ε and k."""
    return _curves(Scenario.of(request))


def quick_curves(scenario: Scenario) -> dict[str, Update]:
    """The same for the map's update to bring along, if a request would cost more than they do."""
    study = scenario.study
    is_one_solve = len(study.states) == 1 and not study.parts and study.settings.price == "equal"
    is_quick = is_one_solve and study.distribution.alpha == 2 and len(study.flow) <= _QUICK_LINKS
    return {curves.__name__: _curves(scenario)} if is_quick else {}


def _curves(scenario: Scenario) -> Update:
    study, scales = scenario.study, (epsilon_scale(scenario), k_scale(scenario))
    finds_budget = ALLOCATIONS[scenario.settings.allocation].finds_budget
    epsilon = plan_of(scenario).epsilon if finds_budget else scenario.settings.epsilon
    notes: dict[str, Any] = {
        "note-epsilon": budget_note(scales[0], epsilon, not standing_of(scenario).at_risk),
        "note-k": "" if study.follows_k else cover("k plays no part here."),
    }
    update: Update = {"sliders": scales[0].slider | scales[1].slider}
    if may_draw_curves(scenario):
        schemes = [] if _marks_go_ahead(scenario) else compared(scenario)
        plans = [allocation_of(scenario, scheme, epsilon) for scheme in schemes]
        update["charts"] = {
            f"curve-{scale.name}": _curve(scenario, scale, epsilon, plans) for scale in scales
        }
    offer = "" if "charts" in update else slow_curve()
    notes |= {"offer-epsilon": offer, "offer-k": offer}
    update["props"] = {id: {"content": note} for id, note in notes.items()}
    return update


def sweep(request: Request) -> Update:
    """The curves against c."""
    scenario = Scenario.of(request)
    if not may_sweep(scenario):
        return {"props": {"offer-shed": {"content": slow_curve()}}}
    frame = _frame(scenario, shed_scale(scenario))
    sheds, risks = swept(scenario, scenario.display.risk, frame.scale.end)
    lines = frame.lines(sheds, risks, scenario.settings.adjustment)
    return {"charts": {"curve-shed": frame.figure(lines)}, "props": {"offer-shed": {"content": ""}}}


def _marks_go_ahead(scenario: Scenario) -> bool:
    """Under N-1 a curve takes many times as long as a plan, so the dots come with the map."""
    return len(scenario.study.states) > 1 and scenario.study.states.is_held


def early_marks(scenario: Scenario, plans: Sequence[Allocation]) -> dict[str, Figure]:
    """The dots on the curves against ε and k, where they don't wait for those."""
    if not _marks_go_ahead(scenario):
        return {}
    frames = [_frame(scenario, scale_of(scenario)) for scale_of in (epsilon_scale, k_scale)]
    return {f"curve-{one.scale.name}": one.figure(_marks(scenario, one, plans)) for one in frames}


def _marks(scenario: Scenario, frame: Frame, plans: Sequence[Plan]) -> list[Trace]:
    """A dot for each plan that has the chosen one's budget. The chosen one's is on top."""
    settings, name = scenario.settings, frame.scale.name
    scheme, budget = (
        (settings.adjustment, name) if name == "shed" else (settings.allocation, "epsilon")
    )
    *others, chosen = sorted(plans, key=lambda plan: plan.scheme == scheme)
    alike = [plan for plan in others if getattr(plan, budget) == getattr(chosen, budget)]
    risks = {plan.scheme: getattr(plan.risk, scenario.display.risk) for plan in (*alike, chosen)}
    return frame.marks(getattr(chosen.settings, name), risks, settings.target)


def shed_marks(scenario: Scenario, relief: Adjustment, other: Adjustment | None) -> Figure:
    """The dots on the curves against c."""
    frame = _frame(scenario, shed_scale(scenario))
    return frame.figure(_marks(scenario, frame, [relief, other] if other else [relief]))


def _frame(scenario: Scenario, scale: Scale) -> Frame:
    """In the paper's model the three share one axis of risk. With ratings each fits its own."""
    study, display = scenario.study, scenario.display
    is_shared = study.settings.limits == "flow" and may_draw_curves(scenario)
    if study.follows_k and (scale.name == "k" or is_shared):
        worst = float(_risks(scenario, "proport", 0.0, k_scale(scenario).end)[0])
    elif scale.name == "shed":
        worst = getattr(unplanned(scenario).risk, display.risk)
    else:
        worst = float(_risks(scenario, "proport", 0.0, scenario.settings.k)[0])
    # Where nothing can go wrong, the axis should still have ticks that can be read.
    least = 1e-3 * (study.sigma.mean() if display.measure == "excess" else 1) / len(study.flow)
    unnamed = [ALLOCATIONS[scheme] for scheme in compared(scenario) if ALLOCATIONS[scheme].rare]
    has_legend = scale.name == "epsilon" and not all(row.finds_budget for row in unnamed)
    links = len(study.flow) * (study.settings.limits == "ratings" and display.measure == "overload")
    return Frame(scale, float(max(worst, least)), display, study.unit, links, has_legend)


def _curve(scenario: Scenario, scale: Scale, epsilon: float, plans: Sequence[Plan]) -> Figure:
    """Risk against ε or k, with the other one held."""
    frame, settings, study = _frame(scenario, scale), scenario.settings, scenario.study
    if scale.name == "k" and not study.follows_k:
        return frame.figure([])
    pairs = len(study.flow) * len(study.states)
    count = 29 if pairs < 3000 else 19 if len(study.states) == 1 else 11
    points = frame.points(count, most=MAX_K if scale.name == "k" else MAX_EPSILON)
    held: dict[str, Any] = {"epsilon": epsilon, "k": settings.k, scale.name: tuple(points.tolist())}
    spending = [scheme for scheme in compared(scenario) if not ALLOCATIONS[scheme].finds_budget]
    lines = {scheme: _risks(scenario, scheme, **held) for scheme in spending}
    traces = frame.lines(points, lines, settings.allocation)
    if scale.name == "k":
        risk = _risks(scenario, "proport", 0.0, held["k"])
        traces.insert(0, frame.unplanned(points, risk, bool(over_at_rest(study))))
    if scenario.display.theory == "on" and _has_formulas(scenario):
        traces += frame.approximations(points, _formulas(scenario, held["epsilon"], held["k"]))
    return frame.figure(traces + (_marks(scenario, frame, plans) if plans else []))


def _risks_key(scenario: Scenario, scheme: str, epsilon: _Along, k: _Along) -> tuple[object, ...]:
    others = scenario.key(ALLOCATION, "allocation", "epsilon", "bound")
    return *others, scenario.display.risk, scheme, epsilon, k


@cached(_risks_key)
def _risks(scenario: Scenario, scheme: str, epsilon: _Along, k: _Along) -> FloatArray:
    solve = _solve if len(scenario.study.states) == 1 else _solve_for_all
    return solve(scenario, scheme, epsilon, k)


def _solve(scenario: Scenario, scheme: str, epsilon: _Along, k: _Along) -> FloatArray:
    study, measure, progress = scenario.study, scenario.display.risk, scenario.request.progress
    moving = k if study.follows_k else None
    return risk_curve(study, scheme, epsilon=epsilon, k=moving, measure=measure, progress=progress)


_solve_for_all = cached(_risks_key, shared=True)(_solve)
"""Under N-1 a curve often takes a job, whose result other processes should get too."""


def _formulas(scenario: Scenario, epsilon: _Along, k: _Along) -> dict[str, FloatArray]:
    measure, budgets, strengths = scenario.display.measure, np.array(epsilon), np.array(k)
    rms = strengths * np.sqrt(np.mean(scenario.study.unit_sigma**2)) if measure == "excess" else 1
    return {s: rms * approximation(s, measure, budgets, strengths) for s in FORMULAS}


def _has_formulas(scenario: Scenario) -> bool:
    study = scenario.study
    return study.follows_k and study.settings.alpha == 2 and not (study.is_judged or study.parts)


def idle_settings(scenario: Scenario) -> list[str]:
    """Name the settings of the curves that play no part."""
    notices = {
        "The appendix's formulas are not drawn: they need Gaussian fluctuations set by one k, and "
        "the intact grid's flows at rest as limits.": scenario.display.theory == "on"
        and not _has_formulas(scenario),
        "Here the risk target is only a dashed line. Planner finds the budgets that meet "
        "it.": scenario.settings.target,
    }
    return [notice for notice, applies in notices.items() if applies]
