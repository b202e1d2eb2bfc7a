"""Draw docs/images/solved.png, with Playwright and Chromium."""

import shutil
from pathlib import Path

from design_tables import BUDGETS, GROUPS, METHODS, share
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

IMAGE = Path(__file__).parents[2] / "docs" / "images" / "solved.png"
COLOURS = ("#2b7bba", "#e8833a", "#3a9d5d", "#8e6bb8")


def figure():
    plot = make_subplots(cols=len(GROUPS), subplot_titles=list(GROUPS), shared_yaxes=True)
    for column, has in enumerate(GROUPS.values(), 1):
        for (method, label), colour in zip(METHODS.items(), COLOURS, strict=True):
            shares = [share("solved", method, budget, has) for budget in BUDGETS]
            look = {"name": label.strip("`"), "line_color": colour, "showlegend": column == 1}
            plot.add_scatter(x=BUDGETS, y=shares, row=1, col=column, **look)
    plot.update_xaxes(type="log", tickvals=BUDGETS, title="Evaluations")
    plot.update_yaxes(range=[-0.03, 1.03], tickformat=".0%")
    plot.update_layout(template="plotly_white", yaxis_title="Runs that solve", margin={"t": 40})
    return plot


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 380})
        page.set_content(figure().to_html())
        page.locator(".plotly-graph-div").screenshot(path=IMAGE)
