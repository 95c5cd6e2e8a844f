"""The page, in Chromium, as a user would handle it."""

import json

import pytest

from dashboard.page import Page
from dashboard.rig import (BIG_MOVERS, FORMULA, MANY_UNITS, MARKUP, PATIENCE_S, RING, chromium,
                           cluster, dashboard, free_port, live, rewrite, set_screen, until)
from harness import ofcnet, parse, write_json

TAB, ENTER, ESCAPE, END, LEFT, RIGHT = "\ue004", "\ue007", "\ue00c", "\ue010", "\ue012", "\ue014"


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture
def page(browser):
    set_screen(browser, 1440, 900)
    yield Page(browser)
    browser.get("about:blank")


@pytest.fixture
def ring(tmp_path):
    return write_json(tmp_path / "ring.json", RING)


def record(folder, scenario, *words):
    ofcnet("sim", scenario, "--record", folder / "run.jsonl", *words)
    return folder / "run.jsonl"


def test_a_step_and_a_cut_by_clicking_take_effect(page):
    with live("distributed", changes={"events": []}) as board:
        page.open(board.url)
        page.expect("#tiles", "39 of 39")

        page.click('[data-bus="4"] .number')
        page.find('[name="mw"]').clear()
        page.find('[name="mw"]').send_keys("5")
        page.press("Inject")
        page.expect("#events", "+5 MW at bus 4")
        page.expect("#tiles", "3.25")  # the cost of the reference optimum
        page.expect("#tiles", "at the optimum")
        page.find('[data-line="3-18"].near')
        assert board.state()["buses"]["4"]["injection_mw"] == 5

        page.click('[data-line="4-14"] .wire')
        page.press("Cut link")
        page.find('[data-line="4-14"].silent')
        page.expect("#verdict", "1 link silent")
        assert {link["line"] for link in board.state()["links"] if link["cut"]} == {"4-14"}

        page.click("#heal")
        until(lambda: page.count(".line.silent") == 0)
        assert page.errors() == []


def test_the_controls_send_every_kind_of_event(page, ring):
    # Fills and submits every form, and presses every button, of the inspector.
    use_all = """
        for (const form of document.querySelectorAll('#details form')) {
          for (const input of form.querySelectorAll('input')) {
            input.value = input.name === 'max_mw' ? 4 : 1;
          }
          form.requestSubmit();
        }
        document.querySelectorAll('#details .buttons button').forEach(button => button.click());"""
    schema = json.loads(ofcnet("schema", "scenario").stdout)
    kinds = set(schema["properties"]["events"]["items"]["properties"]) - {"at_s"}
    with live(ring) as board, board.stream() as messages:
        page.open(board.url)
        page.expect("#selected", "Whole grid")
        page.press("Partition the network")
        page.find("details[open] input").send_keys("1,2" + ENTER)
        for selector in ('[data-line="1-2"] .wire', '[data-bus="2"] .number'):
            page.click(selector)
            page.script(use_all)
        until(lambda: page.count("#events .command") == 20)  # 1, 6 at the line and 13 at the bus
        assert page.errors() == []

        told = (json.loads(text) for name, text in messages if name == "event")
        events = (each["event"] for each in told if each["source"] == "command")
        events = [next(events) for _ in range(20)]
    assert {kind for event in events for kind in event} == kinds
    breakers = [kind for event in events for kind in event if kind in ("trip", "reclose")]
    assert breakers == ["trip", "reclose"] * 2
    assert {"noise": {"bus": 2, "frequency_hz": 0.001, "frequency_bias_hz": 0.001, "flow_mw": 1,
                      "flow_bias_mw": 1}} in events


def test_a_graph_of_its_own_is_drawn_and_its_links_take_false_data(page):
    with live("ring", changes={"events": []}) as board:
        page.open(board.url)
        page.expect("#tiles", "10 of 10")
        assert (page.count(".arc"), page.count(".bus.agentless")) == (10, 29)

        page.click('[data-link="32-33"] .handle')
        page.expect("#selected", "Link 32-33")
        page.press("Tamper with link")
        page.press("Tamper")
        page.find('[data-link="32-33"].tampered')
        page.expect("#events", "False data on link 32-33: 0.1 added")
        page.expect("#details", "False data\n0.1 added")
        page.press("Heal link")
        until(lambda: page.count(".tampered[data-link]") == 0)

        page.find("#wanted").send_keys("4" + ENTER)
        page.expect("#details", "Agent\nnone")
        assert "Stop agent" not in page.text("#details")
        assert page.errors() == []


def test_the_keyboard_is_enough_and_names_stay_text(page, ring):
    with live(ring) as board:
        page.open(board.url)
        page.expect("#subject", MARKUP)
        page.expect(".legend:not(:empty)", FORMULA)
        focused = "return document.activeElement.id"
        until(lambda: page.type(TAB) or page.script(focused) == "diagram")
        page.type(RIGHT)
        page.expect("#details", MARKUP + ", grid-forming")
        for key in (ENTER, TAB, ENTER):
            page.type(key)
        page.expect("#events", "Trip " + MARKUP)
        page.find(".unit.offline")

        page.type(ESCAPE)
        page.expect("#selected", "Whole grid")
        page.find("#wanted").send_keys("3-2" + ENTER)
        page.expect("#selected", "Line 2-3")
        assert page.count('img[src="x"]') == 0
        assert page.errors() == []


def test_names_stay_text_in_the_report(page, ring, tmp_path):
    ofcnet("report", record(tmp_path, ring), "--out", tmp_path / "report")
    page.open((tmp_path / "report" / "report.html").as_uri())
    page.expect("h1", MARKUP)
    page.expect("#units + .table", MARKUP)
    assert page.script("return [...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
    assert page.errors() == []


def test_the_page_asks_for_the_token_and_mends_lost_connections(page, ring):
    port = free_port()
    words = ("--gridsim", f"127.0.0.1:{port}", "--token", "open-sesame")
    with dashboard(*words) as board:
        page.open(board.url.split("#")[0])
        page.expect("#sign-in", "needs its token")
        page.expect("#headline", "Not signed in")
        page.find("#token").send_keys("open-sesame" + ENTER)
        page.expect("#headline", "Waiting for the grid")
        with cluster(ring, port, changes={"duration_s": 1000}):
            page.expect("#tiles", "4 of 4")
        page.expect("#headline", "The grid has gone silent")
    page.expect("#headline", "Connection lost")

    with cluster("local", port), dashboard(*words, port=board.port):
        page.expect("#connection", "Live")
        page.expect("#tiles", "39 of 39")


def test_a_replay_that_diverged_ends_with_that_verdict(page, tmp_path):
    path = tmp_path / "run.jsonl"
    ofcnet("sim", "distributed", "--set", "events[0].inject.mw=-5000", "--record", path, status=1)
    with dashboard(path) as board:
        page.open(board.url)
        page.expect("#verdict", "The grid is healthy")
        page.find("#slider").send_keys(END)
        page.expect("#verdict", "The run diverged")
        assert page.text("#tiles").count("diverged") == 4
        assert page.errors() == []


def test_a_live_run_that_diverges_stays_diverged_when_it_falls_silent(page, ring):
    port = free_port()
    with dashboard("--gridsim", f"127.0.0.1:{port}") as board:
        page.open(board.url)
        with cluster(ring, port, status=1) as process:
            page.expect("#tiles", "4 of 4")
            board.ask("/api/command", "step -5000MW at bus 4")
            process.wait(PATIENCE_S)
        page.expect("#connection", "Diverged")
        page.expect("#verdict", "The run diverged")
        assert page.errors() == []


@pytest.mark.parametrize("lost", ["*/colours.js", "*/page.css", "*/api/state?*"])
def test_the_page_asks_again_for_what_the_browser_dropped(page, ring, tmp_path, lost):
    with dashboard(record(tmp_path, ring), "--token", "open-sesame") as board:
        page.block(lost)
        page.open(board.url)
        # A reload wipes the record of a failed request, so a reload must count as a failure too.
        has_failed = """return performance.getEntriesByType('navigation')[0].type === 'reload' ||
            performance.getEntriesByType('resource').some(entry => entry.responseStatus === 0)"""
        until(lambda: page.script(has_failed))
        page.block()
        page.expect("#clock", "0.0 s")
        assert page.script("return getComputedStyle(document.body).display") == "flex"


def test_a_machine_that_shapes_the_run_is_never_called_healthy(page, ring, tmp_path):
    links = [{"from": 1, "to": 2, "line": "1-2", "state": "live", "cut": False, "age_ms": 20,
              "received": 72, "lost": 28, "lost_injected": 20, "lost_real": 8}]
    events = [{"time_s": 0, "source": "cluster", "event": {"agent_down": {"bus": 2}}}]
    machine = {"problem": f"Ticks are late {MARKUP}.", "remedy": "Use fewer processes."}
    path = rewrite(record(tmp_path, ring, "--set", "duration_s=0.2"),
                   {"machine": machine, "links": links, "events": events, "external_buses": [4]})
    with dashboard(path) as board:
        page.open(board.url)
        page.expect("#headline", "The machine is shaping this run")
        assert page.text("#reasons") == f"{machine['problem']} {machine['remedy']}"
        page.expect("#vitals", "Injected loss\n20.0%\nReal loss\n8.0%")
        page.expect("#subject", "external agents at bus 4, distributed law elsewhere")
        page.expect("#events .cluster", "Agent 2 went down")
        assert page.errors() == []


def test_a_replay_gives_the_result_and_its_warnings(page, tmp_path):
    unholdable = {**RING, "plant": "ac", "line_limits": [{"line": "3-4", "max_mw": 0.5}]}
    path = record(tmp_path, write_json(tmp_path / "unholdable.json", unholdable))
    summary = parse(path.read_text().splitlines()[-1])["summary"]
    with dashboard(path) as board:
        page.open(board.url)
        page.expect("#result", "not held")
        assert f"{summary['lowest_frequency_hz']:.4f} Hz" in page.text("#result")
        assert f"Hz/s over {summary['rocof_window_s']} s" in page.text("#result")
        assert page.count("#warnings li") == len(summary["warnings"]) > 0
        page.expect("#plots", "posed about the run's own state")
        page.expect("#charts", "dashed: linearised optimum")
        page.expect(".remark", f"{summary['lowest_frequency_hz']:.4f} and "
                               f"{summary['highest_frequency_hz']:.4f}")
        page.click('#colouring label:has([value="voltage"])')
        page.expect("#scale", "1.05 p.u.")
        assert page.errors() == []


def test_the_price_scale_holds_still_through_an_event(page, tmp_path):
    with dashboard(record(tmp_path, "distributed", "--set", "duration_s=7")) as board:
        page.open(board.url)
        page.expect("#clock", "0.0 s")
        before = page.text("#scale")
        for key, clock in ((END, "7.0 s"), (LEFT * 8, "6.2 s")):
            page.find("#slider").send_keys(key)
            page.expect("#clock", clock)
            assert page.text("#scale").replace("≤ ", "").replace("≥ ", "") == before


def test_live_charts_turn_to_the_units_that_move(page, tmp_path):
    with live(write_json(tmp_path / "many.json", MANY_UNITS)) as board:
        page.open(board.url)
        page.expect(".tall .legend", "U16")
        page.find("#wanted").send_keys("U3" + ENTER)
        board.command("step -3.2MW at bus 18")
        for name in BIG_MOVERS:
            page.expect(".tall .legend", name)
        page.expect("#events", "−3.2 MW at bus 18")
        assert (page.count("#events .command"), page.text("#selected")) == (1, "Bus 3")
        assert page.errors() == []


def test_the_numbers_of_118_buses_can_be_read(page, tmp_path):
    lines = [{"from": bus // 2, "to": bus, "x_pu": 0.02} for bus in range(2, 119)]
    buses = [{"id": bus, "load_mw": 6 * (bus == 4)} for bus in range(1, 119)]
    tree = {**RING, "duration_s": 0.1, "line_limits": [],
            "grid": {**RING["grid"], "buses": buses, "lines": lines}}
    with dashboard(record(tmp_path, write_json(tmp_path / "tree.json", tree))) as board:
        page.open(board.url)
        page.expect("#tiles", "118 of 118")
        assert page.overlaps(".bus .body") == 0
        assert page.script("""const text = document.querySelector('.bus .number');
            return parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a""") >= 9


def test_a_cut_recording_replays_and_fits_every_screen(page, tmp_path):
    path = record(tmp_path, "distributed", "--set", "duration_s=12")
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:112]) + lines[112][:100])
    with dashboard(path, "--token", "open-sesame") as board:
        page.open(board.url)
        page.expect("#ending", "was cut after line 112, at 11 s")
        assert "sesame" not in page.driver.current_url
        page.expect("#clock", "0.0 s")
        page.find("#slider").send_keys(END + LEFT)
        page.expect("#clock", "10.9 s")
        page.expect("#tiles", "3.25")
        page.click("#play")
        page.expect("#clock", "11.0 s")
        assert not page.find("#heal").is_displayed()

        for width, scheme in ((1440, "light"), (1200, "dark"), (800, "light"), (390, "dark")):
            set_screen(page.driver, width, 900, scheme)
            until(lambda: page.script("return innerWidth") == width)
            assert page.script("return document.documentElement.scrollWidth") <= width
            for parts in (".card, header > *", ".bus .body, .unit .shape, #diagram .label"):
                until(lambda: page.overlaps(parts) == 0)
            assert page.box(".chart .frame")["height"] >= 150
        assert page.box("#plots")["y"] < page.box("#inspector")["y"]
        assert page.errors() == []


def test_arrows_step_by_frames_when_the_last_comes_early(page, ring, tmp_path):
    path = record(tmp_path, ring, "--set", "telemetry_ms=1000", "--set", "duration_s=3.2")
    with dashboard(path) as board:
        page.open(board.url)
        page.expect("#clock", "0.0 s")
        for key, clock in ((RIGHT, "1.0 s"), (END, "3.2 s"), (LEFT, "3.0 s"), (LEFT, "2.0 s")):
            page.find("#slider").send_keys(key)
            page.expect("#clock", clock)


def test_the_page_holds_a_bounded_past(page, ring, tmp_path):
    with dashboard(record(tmp_path, ring)) as board:
        page.open(board.url)
        held = page.driver.execute_async_script("""
            import('./run.js').then(({Run}) => {
              const run = new Run({buses: [], lines: [], units: [], line_limits: [], columns: []});
              for (let i = 0; i < 20000; i++) {
                run.addRows([[i]]);
                run.addEvent({time_s: i});
              }
              arguments[0]([run.rows.length, run.rows[0][0], run.events.length]);
            });""")
    assert held == [4000, 16000, 1000]


def test_a_large_grid_is_laid_out_by_distance(page, tmp_path):
    side = 32
    ids = range(1, side * side + 1)
    lines = [{"from": bus, "to": other, "x_pu": 0.02} for bus in ids
             for other in (bus + 1 if bus % side else 0, bus + side) if other in ids]
    buses = [{"id": bus, "load_mw": 6 * (bus == 4)} for bus in ids]
    mesh = {**RING, "duration_s": 0.1, "grid": {**RING["grid"], "buses": buses, "lines": lines}}
    outline = {**mesh["grid"], "line_limits": [], "columns": []}
    with dashboard(record(tmp_path, write_json(tmp_path / "mesh.json", mesh))) as board:
        page.open(board.url)
        page.expect("#tiles", "1024 of 1024")
        page.find("#wanted").send_keys("bus 500" + ENTER)  # which brings it to the centre
        page.type(ESCAPE)
        page.expect("#selected", "Whole grid")
        page.click("#diagram")
        page.expect("#selected", "Bus 500")
        lengths = page.driver.execute_async_script("""
            const [outline, done] = arguments;
            Promise.all([import('./layout.js'), import('./run.js')]).then(([{layOut}, {Run}]) =>
              done(layOut(new Run(outline)).lines.map(({ends: [a, b]}) =>
                Math.hypot(a.x - b.x, a.y - b.y))));""", outline)
        assert page.errors() == []
    # A square mesh that fills the picture has lines of about 1000 / 32; a tangle has far longer.
    assert 5 < min(lengths) and max(lengths) < 50
