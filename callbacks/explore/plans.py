"""The updaters of the map and the headline: one for each plan, so that neither waits."""

from typing import Any

from callbacks.explore import curves
from callbacks.explore.shown import (
    adjustment_of,
    allocation_of,
    is_spent,
    may_shed,
    rival_of,
    rivals_of,
)
from callbacks.shared.scales import epsilon_scale, shed_scale
from callbacks.shared.scenario import Scenario
from callbacks.shared.standing import plan_of, standing_of
from callbacks.wiring.pages import Request, Update
from gridstab_core.fluctuations.capacity import over_notices
from gridstab_core.model.text import amount
from gridstab_core.plots import views
from gridstab_core.plots.styles import NodeStyle, Style
from gridstab_core.schemes.adjustment import Adjustment
from gridstab_core.schemes.allocation import Allocation
from gridstab_core.schemes.plan import Plan
from layouts import maps
from layouts.display import PARAMETERS
from layouts.explore import headlines, rankings
from layouts.explore.curves import budget_note
from layouts.explore.page import SECOND_MAP

Props = dict[str, Any]


def allocation(request: Request) -> Update:
    """The grid as it stands, and what extra capacity does for it."""
    scenario = Scenario.of(request)
    display, standing = scenario.display, standing_of(scenario)
    study = standing.study
    props: Props = {}
    plans: list[Allocation] = []
    notices = [*study.notices, *over_notices(study)]
    is_needed = display.view in ("overview", "capacity")
    if is_needed or study.states.is_held:
        plans.append(plan := plan_of(scenario))
        props, notices = _budget("epsilon", plan, plan.margin.sum()), [*plan.notices]
    if is_needed:
        plans.append(allocation_of(scenario, rival_of(scenario, "allocation"), plan.epsilon))
    styles = [views.today(study)] if display.view == "today" else []
    if display.plan == "allocation":
        shown = plans if display.compare else plans[:1]
        styles = _capacity_styles(scenario, shown)
        props |= _captions(scenario, "allocation", *shown)
    is_second = display.plan == "adjustment"
    said = headlines.of_plans(plans[0], plans[1], is_second) if is_needed else None
    return {
        "maps": _shown(scenario, styles),
        "charts": curves.early_marks(scenario, plans),
        "props": {"amount-epsilon": {"content": ""}} | props | _allocation_lines(scenario, said),
        "notices": [*notices, *curves.idle_settings(scenario)],
        "along": curves.quick_curves(scenario),
    }


def _capacity_styles(scenario: Scenario, shown: list[Allocation]) -> list[Style]:
    if scenario.display.view == "overview":
        return [Style(links=views.risk_links(plan)) for plan in shown]
    # Up to the budget that suits the case the scale holds still, so that sleeves are seen to grow.
    beside, fitting = shown, epsilon_scale(scenario).fitting
    if shown[0].epsilon < fitting and scenario.study.states.is_held:
        beside = [*shown, *(scenario.allocation(plan.scheme, fitting) for plan in shown)]
    return [views.capacity(plan, *beside) for plan in shown]


def _allocation_lines(scenario: Scenario, of_plans: headlines.Sentence | None) -> Props:
    """A real grid's headline is how it stands; in the paper's model it is the plan on show."""
    display, standing = scenario.display, standing_of(scenario)
    lines: dict[str, Any] = {}
    if scenario.study.settings.limits == "ratings":
        lines["headline"] = headlines.of_standing(standing)
        if not standing.at_risk:
            lines["subline"] = headlines.next_questions(standing)
        elif display.view == "today":
            lines["subline"] = headlines.of_weakest(standing)
        elif display.plan == "allocation":
            lines["subline"] = of_plans
    else:
        if of_plans:
            place = "headline" if display.plan == "allocation" else "subline"
            lines[place] = of_plans
        if display.view == "today":
            lines["headline"] = headlines.of_unplanned(standing)
        if display.view != "overview":
            lines["subline"] = headlines.HOW_TO_READ[display.view]
    return {id: headlines.line(sentence, "allocation") for id, sentence in lines.items()}


def adjustment(request: Request) -> Update:
    """What shedding does, the relay nodes, and the marks on the curve against c."""
    scenario = Scenario.of(request)
    display, study, scale = scenario.display, scenario.study, shed_scale(scenario)
    if not may_shed(scenario):
        return _without_shedding(scenario) | {"sliders": scale.slider}
    relief = adjustment_of(scenario)
    spent, rival = is_spent(scenario, relief), rival_of(scenario, "adjustment")
    other, is_safe = None, not standing_of(scenario).at_risk
    if relief.scheme != "proport" or (display.compare and display.plan == "adjustment"):
        other = adjustment_of(scenario, adjustment=rival, shed=relief.shed)
    props = _budget("shed", relief, relief.shed * scale.power) | {
        "relay-table": {"content": rankings.relay_row(relief, spent)},
        "note-shed": {"content": budget_note(scale, relief.shed, is_safe, spent)},
    }
    shown = [relief]
    if display.compare and other and display.plan == "adjustment":
        shown.append(other)
        props |= _captions(scenario, "adjustment", *shown)
    if place := _place_of_shedding(scenario):
        said = (
            headlines.of_nothing_to_relieve(relief)
            if spent
            else headlines.of_plans(relief, other, is_second=display.plan != "adjustment")
        )
        props[place] = headlines.line(said, "adjustment")
    return {
        "maps": _shown(scenario, _relief_styles(scenario, shown)),
        "charts": {"curve-shed": curves.shed_marks(scenario, relief, other)},
        "sliders": scale.slider,
        "props": props,
        "notices": [notice for notice in relief.notices if notice not in over_notices(study)],
    }


def _place_of_shedding(scenario: Scenario) -> str:
    """The line that `_allocation_lines` leaves for it, if any."""
    display, is_shown = scenario.display, scenario.display.plan == "adjustment"
    if scenario.study.settings.limits == "ratings":
        return "subline" if is_shown and standing_of(scenario).at_risk else ""
    return "headline" if is_shown else "subline" if display.view == "overview" else ""


def _relief_styles(scenario: Scenario, shown: list[Adjustment]) -> list[Style]:
    display = scenario.display
    if display.view == "relief":
        return [views.relief(one, *shown) for one in shown]
    if display.view != "overview":
        return []
    if display.plan == "adjustment":
        return [views.overview(one, one) for one in shown]
    return [Style(nodes=views.shed_nodes(shown[0]))] * (2 if display.compare else 1)


def _without_shedding(scenario: Scenario) -> Update:
    """On a huge grid the best shedding takes minutes, so it waits for its own view."""
    waiting = "Open Relief to find the best shedding: on this grid it can take minutes."
    props = {id: {"content": ""} for id in ("relay-table", "amount-shed", "note-shed")}
    if place := _place_of_shedding(scenario):
        props[place] = headlines.line(waiting, "adjustment")
    count = (scenario.display.view == "overview") * (2 if scenario.display.compare else 1)
    return {"maps": _shown(scenario, [Style(nodes=NodeStyle())] * count), "props": props}


def _shown(scenario: Scenario, styles: list[Style]) -> dict[str, Any]:
    ids = ("map", SECOND_MAP)
    return {id: maps.show(scenario.geometry, style) for id, style in zip(ids, styles, strict=False)}


def _captions(scenario: Scenario, kind: str, first: Plan, second: Plan | None = None) -> Props:
    if second is None:
        return {}
    rivals = rivals_of(scenario, kind)
    return {
        "map-caption": {"content": headlines.caption(first, kind)},
        f"{SECOND_MAP}-caption": {"content": headlines.caption(second, kind, rivals)},
    }


def _budget(name: str, plan: Plan, power: float) -> Props:
    """Give a budget in MW, and rest its controls if its scheme finds it."""
    row, unit = PARAMETERS[name], plan.study.unit
    found = headlines.of_found_budget(plan, name)
    return {
        f"amount-{name}": {"content": unit and amount(power, unit)},
        f"slider-{name}": {"disabled": plan.finds_budget},
        f"set-{name}": {"disabled": plan.finds_budget},
        f"help-{name}": {"content": found if plan.finds_budget else row.help},
    }


def style_on_show(scenario: Scenario) -> Style:
    """Both layers of the first map, for a picture to save."""
    display = scenario.display
    if display.view == "today":
        return views.today(scenario.study)
    if display.view == "capacity":
        return _capacity_styles(scenario, [plan_of(scenario)])[0]
    relief = adjustment_of(scenario)
    if display.view == "relief":
        return views.relief(relief)
    return views.overview(plan_of(scenario) if display.plan == "allocation" else relief, relief)
