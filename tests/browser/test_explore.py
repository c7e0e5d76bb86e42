"""Explore, in Chromium against a real server."""

import json
import re
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

import gridstab_core as gs
from tests.support.visitor import Visitor

POSITIONS = "cy.nodes().map(node => node.renderedPosition())"
LINK_COLOURS = "cy.edges().map(link => link.style('line-color'))"
NODE_COLOURS = "cy.nodes().map(node => node.style('background-color'))"


def figure_8(k=0.316):
    return gs.study(gs.load("rts96"), k=k, lines="unit", injections="random")


def marks(visitor, chart):
    dots = next(trace for trace in visitor.traces(chart) if trace["mode"] == "markers")
    return dots["x"][0], dict(zip(dots["text"], dots["y"], strict=True))


def picture(visitor):
    charts = [visitor.traces(f"curve-{name}") for name in ("epsilon", "k", "shed")]
    colours = [visitor.on_map(shown) for shown in (LINK_COLOURS, NODE_COLOURS)]
    return charts, colours, [visitor.text(id) for id in ("headline", "relay-table", "inspector")]


def test_the_front_page_shows_the_cores_numbers(visitor):
    visitor.open("/")
    plan, relief = gs.allocate(figure_8(), epsilon=0.95), gs.adjust(figure_8())

    assert f"leaves {120 * plan.risk.overload:.1f} links overloaded" in visitor.text("headline")
    assert marks(visitor, "curve-epsilon")[1]["minlink"] == pytest.approx(plan.risk.overload, 1e-5)
    assert marks(visitor, "curve-shed")[1]["twosided"] == pytest.approx(relief.risk.overload, 1e-5)
    ranked = visitor.page.locator("#relay-table tbody button").all_inner_texts()
    assert tuple(ranked) == relief.relay_nodes


@pytest.mark.parametrize(
    ("name", "painted"), [("epsilon", LINK_COLOURS), ("k", LINK_COLOURS), ("shed", NODE_COLOURS)]
)
def test_a_drag_repaints_before_it_ends_and_moves_no_node_or_axis(visitor, name, painted):
    page = visitor.open("/").press("Zoom in").page
    plot = f"document.querySelector('#curve-{name} .js-plotly-plot')"
    axes = f"[{plot}.layout.xaxis.range, {plot}.layout.yaxis.range]"
    before = visitor.on_map(POSITIONS), page.evaluate(axes), visitor.on_map(painted)
    start = marks(visitor, f"curve-{name}")[0]

    thumb = page.locator(f"#slider-{name} [role=slider]").bounding_box()
    page.mouse.move(thumb["x"] + 8, thumb["y"] + 8)
    page.mouse.down()
    page.mouse.move(thumb["x"] + 90, thumb["y"] + 8, steps=12)
    page.wait_for_function(f"{plot}.data.at(-1).x[0] > {start + 0.2}")
    visitor.settle()
    assert visitor.on_map(painted) != before[2]
    page.mouse.up()

    visitor.settle()
    assert (visitor.on_map(POSITIONS), page.evaluate(axes)) == before[:2]
    assert marks(visitor, f"curve-{name}")[0] == float(page.input_value(f"#set-{name}"))
    page.go_back()
    assert marks(visitor.settle(), f"curve-{name}")[0] == start


def test_a_small_grids_curves_come_with_its_map_until_they_are_slow(visitor):
    page, asked = visitor.open("/?network=ieee14").page, []
    page.on(
        "request", lambda sent: asked.extend(re.findall(r'"request-(\w+)"', sent.post_data or ""))
    )

    def step(epsilon):
        asked.clear()
        visitor.type("epsilon", epsilon)
        dots = [one for one in visitor.traces("curve-epsilon") if one["mode"] == "markers"]
        assert [one["x"][0] for one in dots] == [float(epsilon)]
        return sorted(asked)

    assert step("0.21") == ["allocation"]
    page.evaluate("import('/assets/js/state.js').then(m => m.setSettings({security: 'n-1'}))")
    visitor.settle()
    assert step("0.22") == ["allocation", "curves"]
    page.go_back()
    page.go_back()
    visitor.settle()
    assert step("0.23") == ["allocation"]


def test_the_curves_do_not_wait_for_the_adjustment(visitor):
    page, held = visitor.open("/").page, []

    def hold_adjustments(route):
        slow = any(f"/ {updater}" in route.request.post_data for updater in ("adjustment", "sweep"))
        held.append(route) if slow else route.continue_()

    page.route("**/_dash-update-component*", hold_adjustments)
    page.focus("#slider-k [role=slider]")
    for _ in range(5):
        page.keyboard.press("ArrowRight")
    page.wait_for_function(
        "document.querySelector('#curve-k .js-plotly-plot').data.at(-1).x[0] > 0.36"
    )
    assert len(held) == 2  # One request an updater, however many steps were taken.
    for route in held:
        route.continue_()
    page.unroute("**/_dash-update-component*")
    expected = gs.adjust(figure_8(float(visitor.settle().query["k"]))).risk.overload
    assert marks(visitor, "curve-shed")[1]["twosided"] == pytest.approx(expected, 1e-5)


def test_a_copied_link_gives_another_visitor_the_same_picture(visitor, browser, site):
    visitor.open("/").press("minflow").press("opt").type("epsilon", "3.3")
    visitor.page.get_by_text("More settings").click()
    visitor.press("log").type("k_of", "demand=0.1, supply=0.2").type("seed", "7").type(
        "select", "101"
    ).press("Copy link")
    link = visitor.page.evaluate("navigator.clipboard.readText()")

    with Visitor(browser, site) as other:
        assert picture(other.open(link)) == picture(visitor)
        assert other.page.input_value("#set-seed") == "7"
        assert other.page.input_value("#set-k_of") == "demand=0.1, supply=0.2"
        other.type("k", "0.5")
    assert visitor.query["k"] == "0.316"


def test_a_selection_shows_everywhere(visitor):
    first, second = gs.adjust(figure_8()).relay_nodes[:2]
    visitor.open("/").page.click(f"#relay-table [data-selection-id='node:{first}']")
    visitor.settle()
    assert visitor.on_map("cy.$('.selected').data('selection_id')") == f"node:{first}"
    assert all(word in visitor.text("inspector") for word in ("relay 1 of 20", "arrives", "leaves"))

    visitor.tap(f"node:{second}")
    row = visitor.page.locator(f"#relay-table [data-selection-id='node:{second}']")
    expect(row).not_to_have_css("background-color", "rgba(0, 0, 0, 0)")
    assert visitor.query["select"] == f"node:{second}"

    assert "Variance from node" in visitor.type("select", "223-318").text("inspector")
    assert visitor.on_map("cy.$('.selected').data('selection_id')") == "link:318-223"
    assert "Nothing in service" in visitor.type("select", "<i>x").text("inspector")
    expect(visitor.press("Close").page.locator("#inspector")).to_be_hidden()


def test_the_full_table_sorts_searches_and_selects(visitor):
    page = visitor.open("/?network=rts96").press("Tables").press("All links").page
    study = gs.study(gs.load("rts96"))
    page.click(".ag-header-cell[col-id=flow]")
    top = page.locator(".ag-row[row-index='0'] [col-id=id]")
    expect(top).to_have_text(study.network.links[study.flow.argmin()])
    page.fill("#table-search", "325-121")
    expect(top).to_have_text("325-121")
    top.click()
    assert "Link 325-121" in visitor.settle().text("inspector")
    flow = page.inner_text(".ag-row[row-index='0'] [col-id=flow]")
    assert f"{flow.lstrip('−')} MW" in visitor.text("inspector")


def test_bad_values_get_a_notice_and_the_default(visitor):
    visitor.open("/?network=ieee14&k=lots&epsilom=1&without=1-99&without=1-2")
    notices = visitor.text("notices")
    assert all(part in notices for part in ("k must be", "Did you mean epsilon?", "no link 1-99"))
    assert (visitor.query["k"], visitor.query["without"]) == ("0.1", ["1-2"])

    headline = visitor.text("headline")
    for bad in ("abc", "-1"):
        assert f"from 0 to 100, not {bad}." in visitor.type("k", bad).text("notices")
        assert (visitor.text("headline"), visitor.page.input_value("#set-k")) == (headline, "0.1")
    for typed, meant in (("0,2", "0.2"), ("35 %", "0.35")):
        assert visitor.type("k", typed).query["k"] == meant
    assert "must be" not in visitor.text("notices")


def test_a_setting_that_a_new_network_lacks_is_dropped_with_a_notice(visitor):
    visitor.open("/?network=ieee14&limits=ratings").page.evaluate(
        "import('/assets/js/state.js').then(state => state.setSettings({network: 'regular:20:3'}))"
    )
    assert "has no ratings" in visitor.settle().text("notices")
    assert "limits" not in visitor.query
    assert visitor.on_map("cy.nodes().length") == 20
    assert visitor.choose("network", "ieee118").on_map("cy.nodes().length") == 118


def test_shaking_flashes_links_and_settles_on_the_simulation(visitor):
    page = visitor.open("/").press("Shake").page
    page.wait_for_function("document.getElementById('map')._cyreg.cy.$('.lit').length")
    found = gs.simulate(gs.allocate(figure_8(), epsilon=0.95), 2000)
    expect(page.locator("#shake-count")).to_contain_text(
        f"2,000 samples: {120 * found.overload:.2f} ±"
    )
    visitor.type("epsilon", "0.5")
    expect(page.locator("#shake")).to_be_hidden()
    visitor.press("Shake").press("Stop shaking")
    expect(page.locator(".map-panel")).to_be_hidden()


def test_exports_hold_what_the_page_shows(visitor, tmp_path):
    visitor.open("/?network=ieee14&k=0.25&epsilon=0.4&allocation=minflow&without=2-3")
    plan = gs.allocate(gs.study(gs.load("ieee14"), k=0.25, without=["2-3"]), "minflow", epsilon=0.4)

    def export(selector):
        visitor.page.get_by_text("Export").click()
        return visitor.download(f".menu {selector}")

    name, content = export("[aria-label^=Extra] :text('JSON')")
    assert (name, json.loads(content)["links"]) == (
        "IEEE-14-allocation.json",
        gs.report(plan)["links"],
    )
    assert export("[aria-label^=Load] :text('CSV')")[1].startswith(b"id,name,injection")
    assert (
        load_workbook(BytesIO(export("[aria-label^=Load] :text('Excel')")[1]))["nodes"].max_row
        == 15
    )
    (tmp_path / "saved.gridstab").write_bytes(export(":text('Save the study')")[1])
    assert (
        gs.allocate(gs.open_study(tmp_path / "saved.gridstab")).risk.overload == plan.risk.overload
    )
    for drawn in ("map", "curve-k"):
        content = export(f"[data-picture={drawn}]")[1]
        assert content.startswith(b"\x89PNG")
        assert len(content) > 20_000  # A blank picture is a few kB.


def test_a_large_grid_sweeps_c_only_when_asked_and_the_sweep_cancels(visitor):
    page = visitor.open("/?network=pegase9241&adjustment=proport").page
    assert visitor.on_map("cy.edges().length") < 1000
    inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    assert page.eval_on_selector(".map-backdrop", inked)
    page.get_by_role("button", name="Draw the curves").click()
    expect(page.locator("#working")).to_contain_text("Sweeping c")
    page.click("#cancel")
    assert "Cancelled" in visitor.settle().text("notices")
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#working")).to_be_visible()


@pytest.mark.parametrize(
    "fail",
    [lambda route: route.abort(), lambda route: route.fulfill(status=502)],
    ids=["no connection", "bad gateway"],
)
def test_a_failed_request_gets_a_message_at_once_and_another_try(visitor, fail):
    # With no long timers, the message can't come from the page's timeout.
    visitor.page.add_init_script(
        "{const set = setTimeout; setTimeout = (act, ms) => ms > 5000 ? 0 : set(act, ms);}"
    )
    page = visitor.open("/?network=ieee14").page
    page.route("**/_dash-update-component*", fail)
    page.get_by_role("button", name="minflow").click()
    expect(page.locator("#notices")).to_contain_text("The server is not answering")
    assert "minlink" in visitor.text("headline")
    for behind in ("#headline > span", "#curve-k >> xpath=..", ".maps"):
        expect(page.locator(behind)).to_have_css("filter", "opacity(0.4)")
    page.unroute("**/_dash-update-component*")
    assert "minflow" in visitor.press("Try again").text("headline")
    visitor.faults.clear()  # The browser logs each request that failed.
