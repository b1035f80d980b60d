"""How soon the app answers in Chromium, against the whole command `compare campaign`.

Run it on an idle machine: every figure is a wall time, and the median of several.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import verdict
from sizes import provinces

import pipeline

sys.path.append(str(Path(__file__).parents[1]))
from tests.app.serving import Server, chromium

REPEATS = 5
# Seconds from a key on the slider until the frame with the new curves has been painted.
REDRAW = """() => new Promise((done) => {
    const slider = document.querySelector('[aria-label="Supply"]');
    const curves = () => document.querySelector(".answer svg").innerHTML;
    const before = curves(), began = performance.now();
    const look = () => curves() === before ? requestAnimationFrame(look)
        : setTimeout(() => done((performance.now() - began) / 1000));
    const target = slider.matches("[tabindex]") ? slider : slider.querySelector("[tabindex]");
    const key = {key: "ArrowLeft", keyCode: 37, bubbles: true};
    for (const kind of ["keydown", "keyup"]) target.dispatchEvent(new KeyboardEvent(kind, key));
    look();
})"""


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median(measure):
    return statistics.median(measure() for _ in range(REPEATS))


def whole_command(scenario):
    words = [sys.executable, "-m", "pipeline", "compare", str(scenario)]
    return seconds(lambda: subprocess.run(words, check=True, capture_output=True))


def redraw(tab):
    """From rest, once the exact numbers of the last move are there."""
    tab.bring_to_front()  # Chromium paints a tab that lies behind another only now and then.
    tab.get_by_text("Unused doses").wait_for()
    return tab.evaluate(REDRAW)


def open_section(tab):
    tab.bring_to_front()
    tab.get_by_role("button", name="Basics").click()
    tab.get_by_text("The question").wait_for()
    return tab.evaluate("""() => new Promise((done) => {
        const began = performance.now(), text = () => document.querySelector(".page").textContent;
        const buttons = [...document.querySelectorAll(".sections button")];
        buttons.find((button) => button.textContent == "Programme").click();
        const look = () => !text().includes("Simple rules") ? requestAnimationFrame(look)
            : setTimeout(() => done((performance.now() - began) / 1000));
        look();
    })""")


def search(tab, until):
    tab.get_by_role("button", name="Find the best plan").click()
    tab.locator(".job").get_by_text(until).wait_for()


def cancel(tab):
    tab.bring_to_front()
    tab.get_by_role("button", name="Cancel").click()
    tab.get_by_text("cancelled").wait_for()


def measure(server, window):
    def visit(part, study, words, **query):
        tab, name = window.new_page(), study.relative_to(server.folder).as_posix()
        tab.goto(server.page(part, study=name, **query))
        tab.get_by_text(words).first.wait_for()
        return tab

    def ratio(name, took, most, unit="C"):
        value = f"{took:.2f} s, {took / units[unit]:.2f} {unit}"
        return verdict(name, value, f"{most} {unit}", took <= most * units[unit])

    campaign = pipeline.init("campaign", server.folder / "campaign")
    (server.folder / "large").mkdir()
    large = provinces(10, folder=server.folder / "large")
    units = {"C": median(lambda: whole_command("campaign"))}
    print(f"C, the whole command `compare campaign`: {units['C']:.2f} s")
    what_if, inputs = visit("what-if", campaign, "Supply"), visit("inputs", campaign, "Basics")
    yield ratio("A what-if redraws", median(lambda: redraw(what_if)), 0.2)

    plan = visit("plan", large, "What is fair?")
    search(plan, " of ")
    yield ratio("During a search, a what-if redraws", median(lambda: redraw(what_if)), 0.2)
    what_if.get_by_text("Unused doses").wait_for()
    yield ratio("During a search, a form opens", median(lambda: open_section(inputs)), 0.2)
    assert plan.locator(".job").is_visible(), "The search ended too soon to measure beside it."
    yield ratio("A cancel", seconds(lambda: cancel(plan)), 1)

    whole_command(large)
    units["L"] = whole_command(large)
    print(f"L, `compare` of 270 regions: {units['L']:.2f} s")
    took = seconds(lambda: visit("inputs", large, "Austria 1", section="Tables"))
    yield ratio("270 regions: their table opens in a new tab", took, 1, "L")
    what_if = visit("what-if", large, "Supply")
    yield ratio("270 regions: a what-if redraws", redraw(what_if), 1, "L")


def main():
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        server = Server(Path(scratch).resolve() / "studies", Path(scratch, "errors.log"))
        window = browser.new_context()
        window.set_default_timeout(600_000)
        try:
            return all(list(measure(server, window)))
        finally:
            server.kill()


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
