"""Opens report pages in Chromium at a phone's and a desktop's width, and checks that they can be read.

    python tests/pages.py [--screenshots FOLDER] [PAGE.html ...]

Without pages, it makes some from synthetic data, with the executable that CONNECTOLAB names or else `connectolab`.
CHROMIUM names the browser, which is otherwise `chromium` on the PATH.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

WIDTHS = (360, 1280)
SMALLEST_TEXT = 9.0  # CSS pixels
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

PAGES = """
let out = arg("out");
let c = demo_cohort(#{ subjects: 24, regions: 40 });
let e = evaluate([direct(), diffusion(), spectral()], c, #{ folds: 3, permutations: 99 });
e.save(`${out}/evaluation.html`);
glm(c, "fc", "age + sex", #{ threshold: 2.0, permutations: 99 }).page().save(`${out}/glm.html`);

let word = "";
word.pad(120, "W");
let p = page(`Awkward ${word}`).verdict(word).paragraph(word).note(word).reference(word);
p.table("wide", e.summary, word).table("words", table(#{ text: [word], r: [0.5] }));
p.add(c).add(c.mean_fc()).add(e);
let panel = histogram(c.mean_fc());
p.figure("shrunk", grid([panel, panel, panel], #{ columns: 3, width: 89 }), "Three panels in one column.");
p.figure("ring", connectogram(c.sc(0), c.atlas, #{ labels: true }), word);
p.save(`${out}/awkward.html`);
"""

# What the browser has laid out, with every folded part opened.
MEASURE = """() => {
    document.querySelectorAll("details").forEach(details => details.open = true);
    const all = selector => [...document.querySelectorAll(selector)];
    const screen = document.documentElement.clientWidth;
    const fits = element => {
        const box = element.getBoundingClientRect();
        return box.left >= -0.5 && box.right <= screen + 0.5;
    };
    const scrolls = element => element !== null &&
        (getComputedStyle(element).overflowX === "auto" && fits(element) || scrolls(element.parentElement));
    const size = text => {
        const matrix = text.getScreenCTM();
        return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(matrix.a, matrix.b);
    };
    const content = all("h1, h2, p, li, pre, figcaption, table, svg[role=img]");
    return {
        overflow: document.documentElement.scrollWidth - screen,
        sizes: all("svg text").map(size),
        unreachable: content.filter(element => !fits(element) && !scrolls(element)).map(element => element.tagName),
    };
}"""


def faults(browser: Browser, path: Path, width: int, screenshots: Path | None) -> list[str]:
    """What keeps a page from being read at this width."""
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.resolve().as_uri())
    layout = page.evaluate(MEASURE)
    if screenshots:
        page.screenshot(path=screenshots / f"{path.parent.name}-{path.stem}-{width}.png", full_page=True)
    page.close()

    smallest = min(layout["sizes"], default=0.0)
    print(f"{path} at {width} px: the smallest text in a figure has {smallest:.1f} px")
    checks = [
        (layout["overflow"] <= 0, f"the whole page scrolls sideways by {layout['overflow']} px"),
        (smallest >= SMALLEST_TEXT - 0.05, f"text in figures has {smallest:.1f} px, or there is none"),
        (not layout["unreachable"], f"these leave the screen and do not scroll: {layout['unreachable']}"),
        (all(url.startswith("data:") for url in requests[1:]), "the page loads other files"),
    ]
    return [f"{path} at {width} px: {fault}" for holds, fault in checks if not holds]


def synthetic_pages(folder: Path) -> list[Path]:
    """Makes an evaluation's page, a linear model's, and one with awkward content."""
    program = os.environ.get("CONNECTOLAB", "connectolab")
    subprocess.run([program, "run", "-e", PAGES, "--set", f"out={folder}"], check=True)
    return [folder / f"{name}.html" for name in ("evaluation", "glm", "awkward")]


def main() -> None:
    parser = argparse.ArgumentParser(description="Checks that report pages can be read in a browser.")
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--screenshots", type=Path, help="a folder for a picture of each page at each width")
    arguments = parser.parse_args()
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        sys.exit("Chromium was not found: install it, or name it in CHROMIUM")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        pages = arguments.pages or synthetic_pages(Path(scratch))
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        found = [
            fault for page in pages for width in WIDTHS for fault in faults(browser, page, width, arguments.screenshots)
        ]
    if found:
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
