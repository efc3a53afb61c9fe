"""A correction stays with its field through any change to the template, or is set aside with notice."""

import pytest

from tests.service.seeding import add_batch, add_template, box, doubtful, read

PH, DEPTH = {"name": "ph", "type": "number"}, {"name": "depth", "type": "number"}


@pytest.fixture
def batch(store, api, name):
    batch = add_batch(store, add_template(store, name, [PH, DEPTH]), [{"ph": "90", "depth": doubtful("12")}])
    api.answer(api.forms(batch)[0], "ph", value="9.0")
    return batch


def read_again(store, api, batch, **row):
    api.ok("POST", f"/batches/{batch}/reread")
    read(store, batch, [row])
    form = api.ok("GET", f"/forms/{api.forms(batch)[0]['id']}")
    return {name: field["value"] for name, field in form["fields"].items()}, form["set_aside"]


@pytest.mark.parametrize(
    "renamed",
    [{}, {"box": [50, 34, 310, 50]}, {"box": box(5), "id": "ph"}],
    ids=["in place", "nudged", "moved, with its id"],
)
def test_a_correction_follows_a_rename(store, api, name, batch, renamed):
    add_template(store, name, [PH | {"name": "acidity"} | renamed, DEPTH | {"name": "deep"}])
    assert api.ok("GET", f"/batches/{batch}/reread") == {
        "renamed": [{"name": "ph", "new_name": "acidity", "corrections": 1}],
        "set_aside": [],
    }
    assert read_again(store, api, batch, acidity="90", deep=doubtful("12")) == (
        {"acidity": "9.0", "deep": "12"},
        [],
    )
    assert api.ok("GET", f"/batches/{batch}/review")["fields"] == [{"name": "deep", "open": 1}]


def test_swapped_names_do_not_swap_values(store, api, name, batch):
    add_template(store, name, [DEPTH, PH])
    assert read_again(store, api, batch, depth="90", ph="12")[0] == {"depth": "9.0", "ph": "12"}


def test_a_new_field_under_the_old_name_does_not_get_the_correction(store, api, name, batch):
    add_template(store, name, [PH, DEPTH, PH | {"name": "acidity", "id": "ph"}])
    add_template(store, name, [PH, DEPTH, PH | {"name": "sourness", "id": "ph"}])
    values, _ = read_again(store, api, batch, ph="5", depth="12", sourness="90")
    assert values == {"ph": "5", "depth": "12", "sourness": "9.0"}


def test_a_correction_with_no_field_is_announced_kept_and_given_back(store, api, name, batch):
    add_template(store, name, [{"name": "ph", "type": "checkbox"}, DEPTH])
    set_aside = api.ok("GET", f"/batches/{batch}/reread")["set_aside"]
    assert set_aside == [{"name": "ph", "new_name": None, "corrections": 1}]
    values, kept = read_again(store, api, batch, ph="1", depth="12")
    assert (values["ph"], [(each["name"], each["value"]) for each in kept]) == ("1", [("ph", "9.0")])

    add_template(store, name, [PH | {"name": "acidity"}, DEPTH])
    assert read_again(store, api, batch, acidity="90", depth="12") == ({"acidity": "9.0", "depth": "12"}, [])


def test_the_register_shows_old_forms_under_the_new_name(store, api, name, batch):
    add_template(store, name, [PH | {"name": "acidity"}, DEPTH | {"type": "checkbox"}])
    add_batch(store, name, [{"acidity": "10", "depth": "1"}])
    rows = api.csv(f"/templates/{name}/register/export", sort="acidity")
    assert [(row["acidity"], row["depth"], row["depth (2)"]) for row in rows] == [
        ("9.0", "", "12"),
        ("10", "1", ""),
    ]
    assert api.ok("GET", f"/templates/{name}/fields/acidity/confirmed") == {"values": ["9.0"]}
