"""Reading and writing break instances as JSON."""

import errno
import json
import os
import re

import pytest
from hypothesis import given, settings

from gpu_solver import InputError, InputWarning, read, write
from tests.cases import random_instance, seeds

SHIFT = {"id": "Zoë", "start": 0, "length": 8, "break_slots": 2}
INSTANCE = {"format": 1, "problem": "breaks", "weights": {"over": 2, "under": 10}, "demand": [1] * 8, "shifts": [SHIFT]}


@settings(max_examples=60)
@given(rng=seeds)
def test_instances_survive_a_round_trip(rng, tmp_path):
    instance = random_instance(rng)
    write(tmp_path / "a.json", instance)
    assert read(tmp_path / "a.json") == instance


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding, tmp_path):
    text = json.dumps({**INSTANCE, "demand": [1.0] * 8}, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    instance = read(tmp_path / "a.json")
    assert instance.shifts[0].id == "Zoë"
    assert instance.demand == (1,) * 8


def test_a_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "a.json").write_bytes(json.dumps(INSTANCE, ensure_ascii=False).encode("cp1252"))
    with pytest.warns(InputWarning, match='cp1252, which gives "Zoë"'):
        assert read(tmp_path / "a.json").shifts[0].id == "Zoë"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rules": {"start_margn": 1}}, 'the key "rules.start_margn" is unknown. Did you mean "start_margin"?'),
        ({"shifts": [{**SHIFT, "rules": {"long_work": {"form": 1}}}]}, '"shifts[0].rules.long_work.form" is unknown'),
        ({"rules": {"long_work": {"min_break": 1}}}, 'the key "rules.long_work.from" is missing'),
        ({"rules": {"long_work": {"from": "x", "min_break": 1}}}, 'rules.long_work.from is "x". Give a whole number.'),
        ({"rules": {"work_length": [9, 3]}}, "rules: work_length is [9, 3]. Put the smaller number first."),
        ({"rules": {"work_length": [9]}}, "rules.work_length is [9]. Give a list of 2 values."),
        ({"demand": [1, 1.5]}, "demand[1] is 1.5. Give a whole number."),
        ({"demand": [1, float("nan")]}, "demand[1] is NaN"),
        ({"demand": [-1]}, "demand[0] is -1. Give a whole number from 0"),
        ({"demand": []}, "is missing or empty"),
        ({"cyclic": "yes"}, 'cyclic is "yes". Give true or false.'),
        ({"weights": {"over": [1], "under": 1}}, "weights.over has 1 entries for 8 slots"),
        ({"shifts": [SHIFT, SHIFT]}, 'the id "Zoë" occurs 2 times'),
        ({"shifts": [{**SHIFT, "length": 10**12}]}, "shifts[0]: length is 1000000000000. Give a whole number from 1"),
        ({"shifts": [{**SHIFT, "start": 8}]}, "start is 8, but demand ends with slot 7"),
        ({"meetings": [{"start": 0, "length": 1, "shifts": ["x"]}]}, 'meetings[0].shifts names "x"'),
        ({"tie_break": "square"}, 'tie_break is "square"'),
        ({"problem": "break"}, 'Did you mean "breaks"?'),
        ({"format": 2}, "format is 2"),
    ],
)
def test_errors_name_the_file_the_field_and_the_remedy(change, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(INSTANCE | change))
    with pytest.raises(InputError, match=r"a\.json: .*" + re.escape(message)):
        read(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b'{"a": 1,\n}', "line 2, column 1"),
        (b'{"a": 1, "a": 2}', '"a" occurs twice'),
        (b"[1]", "no keys"),
        (b"[" * 100_000, "too large"),
        (b"\x00\x01\x02\x03\x04\x05", "not a text file"),
    ],
    ids=["empty", "extra comma", "repeated key", "a list", "deep nesting", "binary"],
)
def test_files_that_are_no_instance(content, message, tmp_path):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def report_full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    instance = read("example:toy-day")
    (tmp_path / "a.json").write_text("old")
    monkeypatch.setattr(os, "fsync", report_full_disk)
    with pytest.raises(InputError, match="No space left"):
        write(tmp_path / "a.json", instance)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
