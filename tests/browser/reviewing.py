"""Working Review as a person does, and reading what it shows."""

from playwright.sync_api import expect

_BUSY = ":is(.review, .why, .fault, .groups)[data-status=busy]"


def settle(page):
    """Wait until the list, the groups, the record and the picture have all come."""
    page.locator(".review[data-status], .why[data-status]").first.wait_for()
    expect(page.locator(_BUSY)).to_have_count(0)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    settle(page)


def items(page):
    return page.get_by_role("listbox", name="Ranked rows").get_by_role("option")


def rows(options):
    return [int(name[4:]) for name in options.evaluate_all("all => all.map((own) => own.id)")]


def chosen(page):
    return rows(items(page).and_(page.locator("[aria-selected=true]")))[0]


def give(page, url, path):
    """Upload a file on the Data page, in place of any other."""
    page.goto(f"{url}/data")
    another = page.get_by_role("button", name="Choose another file")
    example = page.get_by_role("button", name="Try an example")
    another.or_(example).wait_for()
    if another.count():
        another.click()
    example.wait_for()
    page.locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_role("heading", name=path.name)).to_be_visible()


def find_outliers(page):
    page.get_by_role("button", name="Find outliers").click()
    settle(page)


def download(page, kind, folder):
    page.locator("summary", has_text="Download").click()
    with page.expect_download() as event:
        page.locator(".exports button", has=page.get_by_text(kind, exact=True)).click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path
