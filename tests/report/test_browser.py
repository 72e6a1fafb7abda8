import os
import shutil

import pytest

from tests.report.conftest import HOSTILE

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver_path = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver_path):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver_path)) as driver:
        yield driver


def show(browser, folder, width=1280):
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((folder / "report.html").as_uri())


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def click(browser, selector, text):
    (element,) = [e for e in find(browser, selector) if e.get_attribute("textContent") == text]
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
    element.click()


@pytest.mark.parametrize("width", [360, 1280])
@pytest.mark.parametrize("study", ["drawn", "hundred_runs"])
def test_the_page_fits_its_window_and_loads_nothing(browser, request, study, width):
    show(browser, request.getfixturevalue(study), width)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth > 0)")
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
    assert find(browser, "#charts .curve")


def test_a_users_text_stays_text(browser, drawn):
    show(browser, drawn)
    assert not find(browser, "#x")
    assert find(browser, ".description")[0].text == HOSTILE
    assert find(browser, "#charts .title")[0].text.startswith(HOSTILE)


def test_runs_switch_off_and_quantities_change(browser, drawn):
    show(browser, drawn)
    assert len(find(browser, "#charts .curve")) == 3 * 6
    click(browser, "#toggles label", "LRR")
    assert len(find(browser, "#charts .curve")) == 3 * 5
    click(browser, "#tabs button", "v′v′")
    assert len(find(browser, "#charts .curve")) == 3 * 3


def test_hovering_reads_the_values(browser, drawn):
    from selenium.webdriver import ActionChains

    show(browser, drawn)
    chart = find(browser, "#charts svg")[1]
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", chart)
    centre = chart.find_elements("css selector", "circle")[9]
    ActionChains(browser, duration=0).move_to_element(centre).perform()
    text = find(browser, "#tooltip")[0].text
    assert "Measured\n0.5862 ± 0.01 at 0" in text
    assert "LRR\n0.6072" in text


def test_a_sweeps_value_switches_its_runs_together(browser, hundred_runs):
    show(browser, hundred_runs)
    assert len(find(browser, "#toggles input")) == 100 + 2
    assert len(find(browser, "#charts .curve")) == 4 + 2
    click(browser, "#groups [aria-label=pitch] button", "3")
    assert len(find(browser, "#charts .curve")) == 8 + 2
