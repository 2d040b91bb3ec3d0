"""The manual builds without a warning, and its site works when it is opened from files."""

import inspect
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import Browser, Page

import simnet
import simnet.gym

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parent.parent / "docs"
# For each query, the pages that teach the subject. One of them must be among the first results, as must the glossary.
SEARCHES = {
    "KSP-FF": {"guides/policies", "reference/policies", "what-is-rwa"},
    "RSA": {"guides/spectrum", "what-is-rwa"},
    "EON": {"guides/spectrum", "what-is-rwa"},
    "blocking probability": {"guides/sweeps", "guides/traffic", "tutorial", "what-is-rwa"},
    "confidence interval": {"background/statistics"},
    "wavelength continuity": {"background/model", "what-is-rwa"},
}
FIRST_RESULTS = 6


@pytest.fixture(scope="module")
def site(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The folder of a freshly built site."""
    folder = tmp_path_factory.mktemp("site")
    build = subprocess.run([sys.executable, "-m", "sphinx", "-q", "-W", DOCS, folder], capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    return folder


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    """An offline page of the browser. The test fails if it logs, raises, or asks for anything but a file."""
    page = browser.new_page(offline=True)
    faults: list[str] = []
    requested: list[str] = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requested.append(request.url))
    yield page
    page.close()
    assert [url for url in requested if not url.startswith("file:")] == []
    assert faults == []


def test_the_api_reference_has_every_public_name(site: Path) -> None:
    html = "".join(file.read_text(encoding="utf-8") for file in site.glob("reference/api/*.html"))
    described = set(re.findall(r'id="(?:module-)?(simnet[\w.]*)"', html))
    public = {"simnet.__version__"}
    for module in (simnet, simnet.circulant, simnet.gym):
        public |= {f"{module.__name__}.{name}" for name in module.__all__}
    for result in (simnet.Result, simnet.Plan):
        members = [*inspect.get_annotations(result), *vars(result)]
        public |= {f"simnet.{result.__name__}.{name}" for name in members if not name.startswith("_")}
    assert ">Type<" not in html, "Sphinx took the words before a colon, in a property's docstring, for its type."
    # This is the same class as simnet.Circulant.
    assert public - described == {"simnet.circulant.Circulant"}


def test_search_finds_the_fields_terms(site: Path, page: Page) -> None:
    for query, teaching_pages in SEARCHES.items():
        page.goto(f"{(site / 'search.html').as_uri()}?{urlencode({'q': query})}")
        page.get_by_text("Search finished").wait_for()
        results = page.locator("ul.search li").all()[:FIRST_RESULTS]
        found = {result.locator("a").get_attribute("href").partition(".html")[0] for result in results}
        assert "glossary" in found and found & teaching_pages, (query, found)
        assert query.lower() in results[0].inner_text().lower()
        assert results[0].locator(".context").inner_text()


def test_every_page_works_offline_with_its_formulas_and_images(site: Path, page: Page) -> None:
    fractions = []
    for file in sorted(site.rglob("*.html")):
        page.goto(file.as_uri())
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)"), file
        prose = page.evaluate("""() => {
            const article = document.querySelector("article").cloneNode(true);
            article.querySelectorAll("pre, code").forEach((code) => code.remove());
            return article.textContent;
        }""")
        assert not re.findall(r"\$.*|\\[a-z]+", prose), f"{file} has LaTeX that is not typeset"
        fractions += page.locator("math mfrac").evaluate_all(
            "(all) => all.map(({ children }) => [...children].map((part) => part.getBoundingClientRect().top))"
        )
    assert fractions and all(numerator_top < denominator_top for numerator_top, denominator_top in fractions)


def test_the_readmes_are_pages_and_saved_blocks_show_their_names(site: Path) -> None:
    assert 'href="guides/teaching.html"' in (site / "lessons.html").read_text(encoding="utf-8")
    assert 'src="_images/curves.png"' in (site / "gallery.html").read_text(encoding="utf-8")
    for source in DOCS.glob("guides/*.md"):
        html = (site / "guides" / f"{source.stem}.html").read_text(encoding="utf-8")
        captions = re.findall(r'class="code-block-caption">.*?<span class="pre">(.*?)</span>', html)
        assert captions == re.findall(r"```\w+ file=(\S+)", source.read_text(encoding="utf-8"))
