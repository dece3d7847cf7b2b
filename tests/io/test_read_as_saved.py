"""A file gives the same problem however a person, Windows or a spreadsheet saved it."""

import gzip
import random
import re

import pytest

from format_samples import SAMPLES
from reading import evaluate, refused, saved

NUMBER = r"(?<![\w.+-])\d+(\.\d+)?(?![\w.])"


def each_cell(text, change):
    return "".join(",".join(map(change, line.split(","))) + "\n" for line in text.splitlines())


FOR_ANY_FILE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "old line ends": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \r\n\r\n").rstrip(),
    "upper case": str.upper,
    "title": lambda text: "My data, March 2024\n\n" + text,
    "exponents and signs": lambda text: text.replace("1200", "+1.2E3").replace("-", "\u2212"),
    "tabs": lambda text: text.replace("," if "," in text else " ", "\t"),
    "gzip": lambda text: gzip.compress(text.encode()),
}
FOR_TABLES = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "quotes": lambda text: each_cell(text, lambda cell: f'"{cell}"'),
    "quoted decimal commas": lambda text: each_cell(text, lambda c: f'"{c.replace(".", ",")}"'),
    "padding": lambda text: each_cell(text, lambda cell: f" {cell} "),
    "empty margins": lambda text: "".join(f",{line},,\n" for line in text.splitlines()) + ",,,\n",
    "excel's hint": lambda text: "sep=;\n" + text.replace(",", ";"),
}
FILES = ["qbsolv", "gset", "orlib", "coo of spins", "qplib", "mtx symmetric", "tsplib", "qaplib"]
TABLES = ["matrix", "matrix with labels", "coo with a header", "cities", "numbers in a table"]


@pytest.mark.parametrize("name", [*FILES, "numbers", *TABLES])
def test_the_way_of_saving_changes_nothing(tmp_path, name):
    sample = SAMPLES[name]
    for way, save in {**FOR_ANY_FILE, **(FOR_TABLES if name in TABLES else {})}.items():
        result = evaluate(saved(tmp_path, save(sample.text), way), sample.solution)
        assert result["objective"] == sample.objective, way


def test_a_guessed_code_page_is_mentioned(tmp_path):
    sample = SAMPLES["cities"]
    result = evaluate(saved(tmp_path, sample.text.encode("cp1252")), sample.solution)
    assert result["labels"][0] == "Zürich"
    assert "decoded as cp1252" in result["says"]


def test_an_ambiguous_comma_is_settled_by_a_flag(tmp_path):
    path = saved(tmp_path, "2 1\n1 2 1,500\n")
    assert ":2: '1,500' may mean 1500 or 1.500" in refused(path)
    assert evaluate(path, "01", "--decimal", "point")["objective"] == 1500
    assert evaluate(path, "01", "--decimal", "comma")["objective"] == 1.5


@pytest.mark.parametrize("name", [*FILES[:4], "tsplib", "qaplib", *TABLES])
def test_a_spoilt_number_is_never_passed_over(tmp_path, name):
    text = SAMPLES[name].text
    numbers = [m for m in re.finditer(NUMBER, text) if "\nc " not in text[: m.start()][-7:]]
    for match in random.Random(1).sample(numbers, 4):
        refused(saved(tmp_path, text[: match.start()] + "nan" + text[match.end() :]))


def test_gzip_of_every_kind(tmp_path):
    rng = random.Random(1)
    numbers = [rng.randrange(10 ** rng.randint(1, 9)) for _ in range(20_000)]
    text = "".join(f"{number}\n" for number in numbers).encode()
    members = gzip.compress(text[:50], 9) + gzip.compress(text[50:70_000], 0)
    packed = members + gzip.compress(text[70_000:], 9)
    assert evaluate(saved(tmp_path, packed), "1" * len(numbers))["objective"] == sum(numbers)
    for damaged in (packed[:-20], packed[:200] + b"7" * 9 + packed[209:]):
        assert "gzip" in refused(saved(tmp_path, damaged))
