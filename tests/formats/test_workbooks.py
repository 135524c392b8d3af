"""Workbooks as other programs write them, and ours as other programs read them."""

import re
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from helpers import SAMPLES
from jsagv_env import InputError, load_instance
from jsagv_env.formats.xlsx_writer import write_workbook


def rewritten(here, change):
    """A workbook with #N/A for a due date, whose parts have gone through ``change``."""
    book = openpyxl.Workbook()
    for row in (["Job", "Machine", "Duration", "Due"], ["A", "Saw", 5, "#N/A"]):
        book.active.append(row)
    book.save(here / "first.xlsx")
    with zipfile.ZipFile(here / "first.xlsx") as old, zipfile.ZipFile(here / "second.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name).decode()))
    return here / "second.xlsx"


@pytest.mark.parametrize(
    "change",
    [
        lambda name, text: (name, re.sub(r'<c (r="\w+") (t="e")', r"<c \2 \1", text)),
        lambda name, text: (name, text.replace('t="e"', "t = 'e'")),
        lambda name, text: (name, re.sub(r'<c r="\w+"', "<c", text)),
        lambda name, text: (name.replace("worksheets/sheet", "worksheets/Sheet"), text),
    ],
    ids=["order", "quotes", "no places", "case"],
)
def test_an_error_in_a_cell_is_found_however_it_is_written(here, change):
    with pytest.raises(InputError, match=r"row 2.*#N/A"):
        load_instance(rewritten(here, change), layout="none")


def test_text_comes_back_as_it_was(here):
    texts = ["Part_x0041_", "=1+1", "<r>bold</r>", "http://a.example", "007", " x ", "{=A1}"]
    write_workbook(here / "book.xlsx", {"Texts": [texts]})
    assert CalamineWorkbook.from_path(here / "book.xlsx").get_sheet_by_index(0).to_python() == [texts]


def test_a_control_character_does_not_stop_a_plan(cli):
    assert cli("plan", SAMPLES / "exports/control-character.csv", "--layout", "none", "--out", "plan").status == 0
    assert "Saw" in openpyxl.load_workbook("plan/dispatch.xlsx").sheetnames


def test_a_sheet_has_no_more_page_breaks_than_excel_opens(here):
    write_workbook(here / "book.xlsx", {"Long": [[n] for n in range(1500)]}, breaks={"Long": range(2, 1500)})
    assert len(openpyxl.load_workbook(here / "book.xlsx")["Long"].row_breaks) == 1023
