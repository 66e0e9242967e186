"""How long a file is kept, for whom, and that it is really freed."""

import time

import pytest

from tests.serving.client import Client, table

EXPLORE = "data=upload&panels=kic&rows=3"
EVERYTHING = ["Dataset", "KernelInverseChristoffel", "Map", "Outcome", "Scene", "Table"]


@pytest.fixture
def client(url):
    client = Client(url)
    client.probe(hours=1000, budget=10**9, anew="")
    return client


def give(client, name="mine.csv", content=None, query=""):
    with client.tab() as tab:
        return tab.open("data", query).upload(name, content or table()).text


def seen_by(client, query=""):
    with client.tab() as tab:
        return tab.open("data", query).text


def left_alive(client):
    """What is still in memory once the server has had time to tidy up."""
    for _ in range(100):
        if not (alive := client.probe()["alive"]):
            break
        time.sleep(0.1)
    return alive


def points(client, scene):
    return client.http.post(f"{client.url}/_kicviz/points", json={"scene": scene})


def test_the_file_and_its_choices_outlive_the_session_for_that_browser_alone(client):
    assert "on 2 features" in give(client, query='f_ignore=["c"]')
    client.probe(hours=1.5, closed="")
    assert "60 rows will be scored on 2 features" in seen_by(client)
    assert "mine.csv" not in seen_by(Client(client.url), 'f_ignore=["c"]')
    assert client.probe()["files"] == 0


def test_each_visit_starts_the_time_again_and_expiry_is_told(client):
    give(client)
    for _ in range(2):
        client.probe(hours=3.9)
        assert "mine.csv" in seen_by(client)
    assert client.probe(hours=4)["used"] == 0
    assert "removed from the server's memory after 4 hours" in seen_by(client)
    assert "removed" not in give(client)


@pytest.mark.parametrize("ending", ["forgotten", "expired"])
def test_nothing_made_from_a_file_outlives_it(client, ending):
    give(client)
    with client.tab() as closed:
        closed.open("", f"{EXPLORE}&tab=why").open("", f"{EXPLORE}&tab=download")
        assert closed.all("download_button")
    with client.tab() as left_open, client.tab() as tab:
        scene = left_open.open("", f"{EXPLORE}&tab=download").scene
        tab.open("", f"{EXPLORE}&tab=why").open("data")
        assert points(client, scene).ok
        assert client.probe()["alive"] == EVERYTHING

        if ending == "forgotten":
            assert tab.click("Forget this file").all("file_uploader")
        else:
            client.probe(hours=4)
        assert left_open.wait().all("file_uploader")
        assert left_alive(client) == []
    assert points(client, scene).status_code == 404
    assert client.probe()["used"] == 0


def test_a_full_budget_refuses_the_newcomer_and_takes_nothing_away(client):
    content = table(5000)
    give(client, content=content)
    used = client.probe()["used"]
    assert used > len(content) + 2 * 5000 * 3 * 8  # The bytes, the features and their scaled copy.
    client.probe(budget=used + 2 * len(content))

    assert "theirs.csv was not opened. There is no room" in give(
        Client(client.url), "theirs.csv", content
    )
    with client.tab() as tab:
        tab.open("data").click("Choose another file").upload("larger.csv", table(20_000))
        assert "larger.csv was not opened" in tab.text
    assert "5,000 rows" in seen_by(client)
    assert client.probe()["used"] == used


def test_a_new_link_changes_the_choices_but_an_old_tab_does_not_undo_them(client):
    give(client, query='f_ignore=["c"]')
    assert "on 1 feature" in seen_by(client, 'f_ignore=["b","c"]')
    assert "on 1 feature" in seen_by(client, 'f_ignore=["c"]')
