"""Edits change what they name, and leave the user's text alone."""

import tomllib
from random import Random

import pytest

from made_jobs import CHECKOUT
from radioshed.web.document import Document, typed_value

TEXT = """\
# Head.
[area]
radius_km = 4  # near

# About A.
[[transmitters]]
name = "A"
# erp_w = 2

# About B.
[[transmitters]]
name = "B"
[transmitters.antenna]
type = "dipole"

# About the register.
[stations]
path = "a.csv"
[stations.units]
erp = "kW"
"""


def edited(change, text=TEXT):
    document = Document(text)
    change(document)
    return document.text


def test_a_value_changes_and_a_key_is_added_above_the_next_tables_comment():
    assert edited(lambda d: d.set(("area", "radius_km"), 9)) == TEXT.replace("= 4", "= 9")
    added = edited(lambda d: d.set(("transmitters", 0, "antenna"), {"type": "dish"}))
    assert added == TEXT.replace('"A"\n', '"A"\nantenna = {type = "dish"}\n')
    assert tomllib.loads(edited(lambda d: d.set(("name",), 'a "b"\\')))["name"] == 'a "b"\\'


@pytest.mark.parametrize(("at", "gone"), [(0, "erp_w"), (1, "dipole")])
def test_a_deleted_entry_leaves_the_comments_of_the_others(at, gone):
    text = edited(lambda d: d.set(("transmitters", at), None))
    expected = tomllib.loads(TEXT)
    del expected["transmitters"][at]
    assert tomllib.loads(text) == expected and gone not in text
    assert "# About the register.\n[stations]" in text and "# About B." in text


def test_a_table_comes_with_its_first_key_and_goes_with_its_last():
    document = Document(TEXT)
    document.set(("service", "receiver", "snr_db"), 3)
    assert tomllib.loads(document.text)["service"] == {"receiver": {"snr_db": 3}}
    document.set(("service", "receiver", "snr_db"), None)
    assert document.text.rstrip() == TEXT.rstrip()


@pytest.mark.parametrize("text", [TEXT, 'stations = {path = "a.csv", units = {erp = "kW"}}'])
def test_a_second_register_makes_a_list(text):
    found = tomllib.loads(edited(lambda d: d.append("stations", {"path": "b.csv"}), text))
    assert found["stations"] == [{"path": "a.csv", "units": {"erp": "kW"}}, {"path": "b.csv"}]


@pytest.mark.parametrize(
    "text", [TEXT, 'transmitters = [{name = "A"}, {name = "B"}]\narea.radius_km = 4']
)
def test_entries_are_edited_in_any_form_of_toml(text):
    def change(document):
        document.append("transmitters", {"name": "C"})
        document.set(("transmitters", 2, "lat"), 1.5)
        document.set(("transmitters", 1), None)
        document.set(("area", "resolution_m"), 50)

    found = tomllib.loads(edited(change, text))
    assert found["transmitters"] == [{"name": "A"}, {"name": "C", "lat": 1.5}]
    assert found["area"] == {"radius_km": 4, "resolution_m": 50}


def test_fields_are_read_as_people_type_them():
    cases = {"1,5": 1.5, "0,125": 0.125, "−3": -3, ".5": 0.5, "090": 90, "0, 120": [0, 120]}
    cases |= {"1,000": "1,000", "30 m": "30 m", "auto": "auto", " ": None}
    assert {text: typed_value(text) for text in cases} == cases


def test_a_new_entry_follows_the_last_and_parts_no_comment_from_its_table():
    text = edited(lambda d: d.append("transmitters", {"name": "C"}))
    assert text == TEXT.replace('"dipole"\n', '"dipole"\n\n[[transmitters]]\nname = "C"\n')


SCATTERED = """\
area.radius_km = 4
service = {threshold_dbuvm = 50}
[[transmitters]]
name = "A"
antenna.type = "dish"
[terrain]
path = [
  "a",  # the best
]
[[transmitters]]
"name" = 'B'
[receiver]
[optimize.new_station]
erp_w = 1"""


@pytest.mark.parametrize("path", [None, *sorted((CHECKOUT / "configs").glob("*.toml"))[::4]])
def test_random_edits_do_to_the_text_what_they_do_to_its_tables(path):
    text = path.read_text(encoding="utf-8") if path else SCATTERED
    document, tables, random = Document(text), tomllib.loads(text), Random(1)
    for _ in range(60):
        entries = tables.setdefault("transmitters", [])
        kind, value = random.randrange(5), random.choice([1.5, "a", [1, 2], {"type": "x"}, None])
        key = random.choice(["radius_km", "antenna", "erp_w", "path", "threshold_dbuvm"])
        if kind == 0 or not entries:
            entries.append({"name": "N"})
            document.append("transmitters", entries[-1])
        elif kind == 1:
            del entries[at := random.randrange(len(entries))]
            document.set(("transmitters", at), None)
        else:
            name = random.choice(["area", "service", "terrain", "receiver", "optimize", "zones"])
            at = random.randrange(len(entries))
            table = entries[at] if kind == 2 else tables.setdefault(name, {})
            table.update({key: value}) if value else table.pop(key, None)
            document.set(("transmitters", at, key) if kind == 2 else (name, key), value)
        found = tomllib.loads(document.text)
        assert {k: v for k, v in found.items() if v} == {k: v for k, v in tables.items() if v}
