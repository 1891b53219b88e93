import pytest

from netldp_core.extras._writing import replacing


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = tmp_path / "marks.csv"

    def write(text, error=None):
        with replacing(path) as draft:
            draft.write_text(text)
            if error:
                raise error

    write("old")
    with pytest.raises(KeyboardInterrupt):
        write("ne", KeyboardInterrupt)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
    write("new")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "new")
