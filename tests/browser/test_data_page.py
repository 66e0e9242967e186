import re

from playwright.sync_api import expect

NAME = "**b** <img src=x> :smile: [l](x)"
WORD = "<i>n_o_n_e</i>"


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
    page.locator("input[type=file]").set_input_files(file)


def shown(locator):
    return locator.inner_text().replace("\N{WORD JOINER}", "")


def test_a_cold_link_takes_a_file_and_a_change_of_role(server, page):
    page.goto(f"{server}/data")
    rows = [f"P{i};{i},5;{i * i % 7};{WORD if i == 3 else i % 4}" for i in range(20)]
    upload(page, "_sales_.csv", "\n".join([f"who;weight;size;{NAME}", *rows]))
    summary = page.get_by_test_id("stAlert")
    expect(summary).to_contain_text("20 rows will be scored on 3 features")

    expect(page.get_by_role("heading", name="_sales_.csv")).to_be_visible()
    assert f"{NAME!r}, so missing: {WORD!r} in row 4" in shown(summary)
    assert shown(page.get_by_test_id("stSelectbox").last.locator("label")) == NAME
    expect(page.get_by_role("gridcell", name=WORD, include_hidden=True)).to_have_count(1)

    page.get_by_role("combobox", name=re.compile("size")).click()
    page.get_by_role("option", name="Ignored").click()
    expect(summary).to_contain_text("on 2 features")
    expect(page).to_have_url(re.compile("f_ignore=.*size"))
