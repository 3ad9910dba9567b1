import subprocess
import sys

import radioshed

PROGRAM = """
import sys, radioshed
scenario = radioshed.Scenario.from_file("scenario.toml", {"area.radius_km": 1})
radioshed.run(scenario, "out")
print(*sys.modules)
"""


def test_a_plain_run_loads_no_reader_of_registers_or_antennas(tmp_path):
    radioshed.init(tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    loaded = {name.removeprefix("radioshed.") for name in done.stdout.split()}
    assert "stations.antennas.mounting" in loaded
    assert not loaded & {
        *("stations.antennas.designs", "stations.antennas.files", "tabular.table"),
        *("stations.registers.quantities", "pandas", "geopandas", "distributed"),
    }
