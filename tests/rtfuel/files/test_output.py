from xml.etree import ElementTree

import pytest

from rtfuel import plotting
from rtfuel.errors import InputError
from rtfuel.files.output import check_output, write_csv, write_text


def test_a_write_that_fails_midway_leaves_the_old_file_and_nothing_else(tmp_path):
    def rows():
        yield [1]
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    write_text(path, "old")
    with pytest.raises(InputError, match=r"out\.csv: cannot be written: No space"):
        write_csv(path, ["a"], rows())
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_text_that_a_spreadsheet_would_run_is_made_inert_but_numbers_are_not(tmp_path):
    write_csv(tmp_path / "out.csv", ["=name", "x"], [["@SUM(A1)", -1.5]])
    assert (tmp_path / "out.csv").read_text() == "'=name,x\n'@SUM(A1),-1.5\n"


def test_an_output_is_refused_before_the_work_if_it_is_an_input_or_has_no_folder(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("data")
    with pytest.raises(InputError, match="is also an input"):
        check_output(tmp_path / "." / "in.csv", [None, source])
    with pytest.raises(InputError, match="there is no folder"):
        check_output(tmp_path / "absent" / "out.csv")
    with pytest.raises(InputError, match="is a folder"):
        check_output(tmp_path)


def test_a_plot_shows_a_users_text_as_typed(tmp_path):
    with plotting.panels(tmp_path / "a.svg", 1, r"$\not math$ <b>") as (axes,):
        axes.loglog([1, 100], [1, 100])
    assert r"$\not math$ &lt;b&gt;" in (tmp_path / "a.svg").read_text()
    with pytest.raises(InputError, match=r"must end in \.png"):
        plotting.check_plot_path(tmp_path / "a.docx")


def test_no_control_character_reaches_an_svg(tmp_path):
    typed = "a\x1b[2J\x00\x9b\udcff\u202eb"
    with plotting.panels(tmp_path / "a.svg", 2, typed) as (upper, lower):
        upper.plot([1, 2], label=typed)
        upper.legend()
        upper.set_yticks([1], [typed])
        lower.barh([typed], [1])
    ElementTree.parse(tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text(encoding="utf-8").count("a [2J    b") == 4
