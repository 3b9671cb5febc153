"""Checks a report in Chromium against the JSON of the run that wrote it.

    parsched optimize|sweep|size MODEL --json --report REPORT.html > RESULT.json
    python check_report.py REPORT.html RESULT.json [--screenshots DIR]

It drives the Chromium on PATH and downloads no browser. Exit status 1 means a fault.
"""

from __future__ import annotations

import argparse
import json
import math
import re
import shutil
import sys
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Dialog, Page, Route, sync_playwright

WIDTHS = {"desktop": 1280, "phone": 360}
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome")
PAPERS = ("A4", "Letter")
ESTIMATE_KEYS = ("value", "lower", "upper")
GANTT_BARS = """[...document.querySelectorAll('.gantt .rows > div')].map(row =>
    [...row.children].map(bar => ({
        left: bar.getBoundingClientRect().left,
        right: bar.getBoundingClientRect().right,
        classes: [...bar.classList],
        is_numbered: bar.innerText != '',
        is_clipped: bar.scrollWidth > bar.clientWidth + 1,
        has_pattern: getComputedStyle(bar).backgroundImage != 'none',
    })))"""
WRAPPED_HEADLINES = """[...document.querySelectorAll('.card > b:not(.doubtful)')]
    .filter(figure => figure.offsetHeight > 2 * parseFloat(getComputedStyle(figure).fontSize))
    .map(figure => figure.innerText)"""

# The numbers of one element: its value, and for an estimate also both ends.
Figure = tuple[float, ...]
Result = dict[str, Any]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("report", type=Path)
    parser.add_argument("result", type=Path)
    parser.add_argument("--screenshots", type=Path, metavar="DIR")
    args = parser.parse_args()
    for path in (args.report, args.result):
        if not path.is_file():
            parser.error(f"{path} is not a file")
    executable = next(filter(None, map(shutil.which, BROWSER_NAMES)), None)
    if executable is None:
        parser.error(f"none of {', '.join(BROWSER_NAMES)} is on PATH")

    result = json.loads(args.result.read_text(encoding="utf-8"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        faults = [
            f"{device}: {fault}"
            for device in WIDTHS
            for fault in visit(browser, device, args.report, result, args.screenshots)
        ]
        browser.close()
    print("\n".join(faults) or f"{args.report}: no faults at {' and '.join(WIDTHS)} width")
    return 1 if faults else 0


def visit(
    browser: Browser, device: str, report: Path, result: Result, screenshots: Path | None
) -> list[str]:
    faults: list[str] = []
    address = report.resolve().as_uri()

    def on_request(route: Route) -> None:
        if route.request.url == address:
            route.continue_()
        else:
            faults.append(f"request for {route.request.url}")
            route.abort()

    def on_dialog(dialog: Dialog) -> None:
        faults.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    page = browser.new_page(viewport={"width": WIDTHS[device], "height": 900})
    page.route("**/*", on_request)
    page.on("dialog", on_dialog)
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.goto(address)
    if screenshots is not None:
        page.screenshot(path=screenshots / f"{report.stem}-{device}.png", full_page=True)

    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    faults.extend(figure_faults(page, result))
    faults.extend(f"{text} is split over two lines" for text in page.evaluate(WRAPPED_HEADLINES))
    if result.get("line") is not None:
        faults.extend(gantt_faults(page))
    overflow = page.evaluate("document.documentElement.scrollWidth - window.innerWidth")
    if overflow > 0:
        faults.append(f"the page is {overflow} px wider than the window")
    if device == "desktop" and "cards" in result:
        faults.extend(card_faults(page, result))
    page.close()
    return faults


def figure_faults(page: Page, result: Result) -> Iterator[str]:
    is_study = "policy" not in result
    if not is_study and page.locator(f"[data-method={result['method']}]").count() != 1:
        yield f"the page does not say that the method is {result['method']}"
    answer = squeezed(page.locator("#answer").inner_text())
    for sentence in result["left_out"] + result["assumptions"]:
        if squeezed(sentence.replace("`", "")) not in answer:
            yield f"the answer lacks {sentence!r}"
    minimize = page.locator("[data-goal=minimize]").count() > 0
    figures = design_figures(result) if is_study else expected_figures(result, -1 if minimize else 1)
    for name, expected in figures.items():
        found: list[Figure] = []
        for element in page.locator(f"[data-figure={name}]").all():
            attributes = (element.get_attribute(f"data-{key}") for key in ESTIMATE_KEYS)
            figure = tuple(float(text) for text in attributes if text is not None)
            found.append(figure)
            is_claimed = element.get_attribute("data-unsupported") is None
            if not element.is_visible() or (
                is_claimed and not reads_as(element.inner_text(), figure[0])
            ):
                yield f"{name} is {figure[0]}, but is hidden or reads {element.inner_text()!r}"
        if not same(found, expected):
            yield f"{name} is {found} on the page, but {expected} by the JSON"


def gantt_faults(page: Page) -> Iterator[str]:
    rows: list[list[Result]] = page.evaluate(GANTT_BARS)
    bars = [bar for row in rows for bar in row]
    if not any(bar["is_numbered"] for bar in bars):
        yield "no job can be read in the Gantt chart"
    if not any("followed" in bar["classes"] for bar in bars):
        yield "the Gantt chart follows no job"
    if any(bar["is_clipped"] for bar in bars):
        yield "a job's number is cut off in the Gantt chart"
    if any(bar["has_pattern"] == ("busy" in bar["classes"]) for bar in bars):
        yield "every activity but work must have a pattern, and work must not"
    for number, row in enumerate(rows, 1):
        ends = sorted((bar["left"], bar["right"]) for bar in row)
        if any(earlier[1] > later[0] + 1 for earlier, later in pairwise(ends)):
            yield f"bars overlap in row {number} of the Gantt chart"


def card_faults(page: Page, result: Result) -> Iterator[str]:
    """Each printed card says what the JSON's text does, and fills one page. It drops the rest."""
    cards = result["cards"] or {"instructions": [], "general_interlocks": [], "stations": []}
    page.emulate_media(media="print")
    printed = [squeezed(text) for text in page.locator(".station").all_inner_texts()]
    if len(printed) != len(cards["stations"]):
        yield f"{len(printed)} cards are printed, of {len(cards['stations'])}"
    if not printed:
        return
    blocks = re.split(r"\n(?! )", "\n".join(result["policy"]))[-len(printed) :]
    for card, block, text in zip(cards["stations"], blocks, printed):
        lines = [line for line in block.splitlines()[1:] if "General interlock" not in line]
        for position in card["general_interlocks"]:
            lines += cards["general_interlocks"][position]
        for line in [card["station"], card["room"], *lines, *cards["instructions"]]:
            if squeezed(line) not in text:
                yield f"the card of {card['station']} lacks {line.strip()!r}"

    page.evaluate("document.body.replaceChildren(...document.querySelectorAll('.station'))")
    for paper in PAPERS:
        pages = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
        if pages != len(printed):
            yield f"{len(printed)} cards take {pages} pages of {paper}"


def squeezed(text: str) -> str:
    """Without what only lays it out."""
    return re.sub(r"[\s|]", "", text)


def expected_figures(result: Result, sign: int) -> dict[str, list[Figure]]:
    # The JSON is in the line's unit of time. The page shows rates, and any reward but a cost, by the hour.
    scale = hourly(result["line"]) if sign > 0 else 1.0

    def numbers(estimate: dict[str, float]) -> Figure:
        return tuple(scale * estimate[key] for key in ESTIMATE_KEYS)

    def advantages(references: list[Figure]) -> list[float]:
        """By how many percent the policy beats each reference; none beats 0 by a percentage."""
        reward = scale * result["reward"]["value"]
        return [
            100 * sign * (reward - value) / abs(value or 1)
            for value, *_ in references
            if value != 0 or reward == 0
        ]

    optimum = [] if result["optimum"] is None else [numbers(result["optimum"])]
    # The optimum that never waits is shown where it differs from the other, or that is unknown.
    never = result["optimum_never_waiting"] if result["wait"] == "allowed" else None
    if never is not None and optimum:
        value, lower, upper = optimum[0]
        _, never_lower, never_upper = numbers(never)
        if max(lower - never_upper, never_lower - upper) <= 1e-6 * abs(value):
            never = None
    sizes = result["sizes"] if len(result["sizes"]) > 1 else []
    # A rule is shown once if no cap helps it, or if it already has its best cap.
    caps = result["baseline_wip"]
    shown = {
        name: numbers(estimate)
        for name, estimate in result["baselines"].items()
        if (caps[name] is None and not name.endswith("_best_cap"))
        or caps[name] not in (None, caps.get(f"{name}_best_cap"))
    }
    baselines = list(shown.values())
    common = [figure for name, figure in shown.items() if name.startswith("fifo")]
    curve = result["cap_curve"] if len(result["cap_curve"]) > 1 else []
    return {
        "reward": [numbers(result["reward"])],
        "optimum": optimum,
        "optimum-never-waiting": [] if never is None else [numbers(never)],
        "size-reward": [numbers(point["reward"]) for point in sizes],
        "gap": [(max(0.0, -advantage),) for advantage in advantages(optimum)],
        "baseline": baselines,
        "gain": [(advantage,) for advantage in sorted(advantages(baselines))[:1]],
        "common-gain": [(advantage,) for advantage in advantages(common)],
        "period": [] if result["period"] is None else [(result["period"],)],
        "cap-reward": [numbers(point["reward"]) for point in curve],
        **({} if result["line"] is None else line_figures(result["line"])),
        "rules": [(result["rules"],)],
        "wip": [] if result["wip"] is None else [(result["wip"],)],
    }


def design_figures(result: Result) -> dict[str, list[Figure]]:
    designs = result["designs"] if "designs" in result else result["curve"] + result["runners_up"]

    def column(key: str, scale: float) -> list[Figure]:
        known = [design[key] for design in designs if design[key] is not None]
        return [tuple(scale * estimate[end] for end in ESTIMATE_KEYS) for estimate in known]

    scale = 1.0 if result["minimize"] else hourly(designs[0])
    return {"design": column("reward", scale), "design-gain": column("gain_percent", 1.0)}


def hourly(line: Result | None) -> float:
    if line is None or line["throughput_per_hour"] is None:
        return 1.0
    return float(line["throughput_per_hour"] / line["throughput"])


def line_figures(line: Result) -> dict[str, list[Figure]]:
    def column(rows: list[Result], key: str) -> list[Figure]:
        """A column of nothing but zeros is left out."""
        return [(row[key],) for row in rows] if any(row[key] for row in rows) else []

    flows = [line, *(line["products"].values() if len(line["products"]) > 1 else [])]
    stations = [{"down": 100 * station["down"]} for station in line["stations"].values()]
    return {
        "down": column(stations, "down"),
        "scrap": [(hourly(line) * rate,) for (rate,) in column(flows, "scrap")],
        "cycle-time": column([line], "cycle_time"),
        "percentile": [
            (time,) for flow in flows for time in (flow["cycle_time_percentiles"] or {}).values()
        ],
    }


def reads_as(text: str, value: float) -> bool:
    """Whether the text is the value, rounded to the digits shown."""
    shown = Decimal(text.replace("−", "-").removesuffix("%"))
    return abs(float(shown) - value) <= 0.501 * 10.0 ** int(shown.as_tuple().exponent)


def same(found: list[Figure], expected: list[Figure]) -> bool:
    ours, theirs = ([x for figure in sorted(side) for x in figure] for side in (found, expected))
    return len(ours) == len(theirs) and all(
        math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12) for a, b in zip(ours, theirs)
    )


if __name__ == "__main__":
    sys.exit(main())
