"""Slips in a scenario's text are told in the file's own words."""

import re

import pytest

from radioshed import InputError, Scenario

STATION = """[[transmitters]]
name = "A"
lat = 1
lon = 2
height_m = 3
frequency_mhz = 600
erp_w = 1
"""
CHAIN = """[service.receiver]
bandwidth_mhz = 1
snr_db = 3
[[service.receiver.chain]]
gain_db = -1
[[service.receiver.chain]]
noise_temperature = 40
"""
SLIPS = {
    "Head each entry [[transmitters]].": STATION.replace("[[transmitters]]", "[transmitters]"),
    "line 1: terrain is a list, but it must be one table. Head it [terrain].": "[[terrain]]",
    "line 1: terrain = 'a.tif', but it must be a table.": 'terrain = "a.tif"',
    "line 2: contours_dbuvm = 56, but it must be a list, in [ ].": "[service]\ncontours_dbuvm = 56",
    "must be a number, without quotes or unit.": STATION.replace("600", '"600 MHz"'),
    "line 8: antenna = 5, but it must be a file's name or a table.": STATION + "antenna = 5",
    "line 8: effective_height_m = [], but it must be a number or a list of numbers.": (
        STATION + "effective_height_m = []"
    ),
    "line 3: sheet = True, but it must be a name or a number from 1.": (
        '[stations]\npath = "a.xlsx"\nsheet = true'
    ),
    "line 7: unknown key 'noise_temperature'. Did you mean 'noise_temperature_k'?": CHAIN,
    "between double quotes. Use / in paths.": '[terrain]\npath = "data\\terrain\\bohemia.tif"',
    "Use / in paths.": STATION + 'antenna = "antennas\\tall.msi"',
    "has a no-break space. Type it again as plain text.": STATION.replace("lat =", "lat\xa0="),
    "has a left double quotation mark. Type it again as plain text.": "name = \u201cA\u201d",
    "Check its brackets.": "name = " + "[" * 5000,
}


@pytest.mark.parametrize("ending", SLIPS)
def test_a_slip_gives_one_line(tmp_path, ending):
    (tmp_path / "job.toml").write_text(SLIPS[ending], encoding="utf-8")
    with pytest.raises(InputError, match=rf"^[^\n]*job\.toml[^\n]*{re.escape(ending)}$"):
        Scenario.from_file(tmp_path / "job.toml")
