"""Checks a report in Chromium against the JSON of the run that wrote it.

    parsched optimize MODEL --json --report REPORT.html > RESULT.json
    python check_report.py REPORT.html RESULT.json [--screenshots DIR]

It drives the Chromium on PATH and downloads no browser. Exit status 1 means a fault.
"""

from __future__ import annotations

import argparse
import json
import math
import shutil
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Dialog, Page, Route, sync_playwright

WIDTHS = {"desktop": 1280, "phone": 360}
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome")
ESTIMATE_KEYS = ("value", "lower", "upper")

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
    faults.extend(figure_faults(page, result))
    if screenshots is not None:
        page.screenshot(path=screenshots / f"{report.stem}-{device}.png", full_page=True)

    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    overflow = page.evaluate("document.documentElement.scrollWidth - window.innerWidth")
    if overflow > 0:
        faults.append(f"the page is {overflow} px wider than the window")
    page.close()
    return faults


def figure_faults(page: Page, result: Result) -> Iterator[str]:
    if page.locator(f"[data-method={result['method']}]").count() != 1:
        yield f"the page does not say that the method is {result['method']}"
    minimize = page.locator("[data-goal=minimize]").count() > 0
    for name, expected in expected_figures(result, -1 if minimize else 1).items():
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


def expected_figures(result: Result, sign: int) -> dict[str, list[Figure]]:
    def numbers(estimate: dict[str, float]) -> Figure:
        return tuple(estimate[key] for key in ESTIMATE_KEYS)

    def advantages(references: list[Figure]) -> list[float]:
        """By how many percent the policy beats each reference; none beats 0 by a percentage."""
        reward = result["reward"]["value"]
        return [
            100 * sign * (reward - value) / abs(value or 1)
            for value, *_ in references
            if value != 0 or reward == 0
        ]

    optimum = [] if result["optimum"] is None else [numbers(result["optimum"])]
    # A rule that no cap helps is shown once.
    baselines = [
        numbers(estimate)
        for name, estimate in result["baselines"].items()
        if result["baseline_wip"][name] is not None or not name.endswith("_best_cap")
    ]
    return {
        "reward": [numbers(result["reward"])],
        "optimum": optimum,
        "gap": [(max(0.0, -advantage),) for advantage in advantages(optimum)],
        "baseline": baselines,
        "gain": [(advantage,) for advantage in sorted(advantages(baselines))[:1]],
        "rules": [(result["rules"],)],
        "wip": [] if result["wip"] is None else [(result["wip"],)],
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
