"""The tables that commands write."""

import csv

from radioshed.io.tables.writing import write_csv


def test_a_table_spells_truth_as_json_does(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b", "c"], [[True, False, 1]])
    with (tmp_path / "t.csv").open(encoding="utf-8") as file:
        assert list(csv.reader(file))[1] == ["true", "false", "1"]
