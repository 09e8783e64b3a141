import pytest


@pytest.fixture
def saved(tmp_path):
    def save(text, rows=()):
        (tmp_path / "log.csv").write_text("\n".join([text, *rows, ""]), encoding="utf-8")
        return tmp_path / "log.csv"

    return save
