import errno
import json
import os

import pytest

import sojourn
from exchange.project.writer import project_to_bytes
from resources import TEMPLATES
from tests.support import chain, close, document

BY_HAND = """{"format": "sojourn", "version": 1,
 "parameters": {"λ": "0.01", "μ": "0.2"},
 "models": [{"name": "One unit",
   "states": [{"name": "ok", "initial": 1}, {"name": "failed", "up": false}],
   "transitions": [{"from": "ok", "to": "failed", "rate": "λ"},
                   {"from": "failed", "to": "ok", "rate": "μ"}]}]}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.sojourn"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encoding_and_line_ends_change_nothing(path, encoding, newline):
    path.write_bytes(BY_HAND.replace("\n", newline).encode(encoding))
    assert sojourn.solve(sojourn.load(path)).availability == close(20 / 21, 1e-15)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 99', "newer Sojourn .format version 99"),
        ('"version": 1', '"version": "one"', "whole number"),
        ('"format": "sojourn"', '"format": "other"', "not a Sojourn project"),
        ('"up": false', '"up": "no"', r"bool.*models\[0\].states\[1\].up"),
        ('"up": false', '"upp": false', r"upp.*models\[0\].states\[1\]"),
        ('"up": false', '"up": false, "up": true', "“up” appears twice"),
        ('"to": "ok"', '"to": "okay"', r"no state “okay” at `models\[0\].transitions\[1\]"),
        ('{"name": "failed"', '{"name": "ok"', r"“ok” is used twice at `models\[0\].states\[1\]"),
        ('"initial": 1', '"initial": -1', r"states\[0\].initial"),
        ('"initial": 1', '"initial": NaN', "range of a double"),
        ('"initial": 1', '"position": [1e300, 0]', "position"),
        ('"initial": 1', '"rewards": {"busy": 1}', "no measure “busy”"),
        ('"μ": "0.2"', '"lambda": "0.2"', "“λ” is used twice"),
        ('"μ": "0.2"', '"a b": "0.2"', "not a single symbol"),
        ('"rate": "λ"},', '"rate": "λ"}', "line 6, column 20"),
        ("}]}]}", "", "ends too early"),
        (BY_HAND, "", "empty"),
        (BY_HAND, "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_broken_files_name_the_cause_and_the_place(path, old, new, cause):
    path.write_text(BY_HAND.replace(old, new), "utf-8")
    with pytest.raises(sojourn.SojournError, match=f"model.sojourn.*{cause}"):
        sojourn.load(path)


def test_other_files_are_refused(path):
    with pytest.raises(sojourn.SojournError, match="no such file"):
        sojourn.load(path)
    path.write_bytes(b"\x89PNG\r\n\x1a\n\xff")
    with pytest.raises(sojourn.SojournError, match="it is a picture"):
        sojourn.load(path)
    path.write_text("{")
    os.truncate(path, 600 * 2**20)
    with pytest.raises(sojourn.SojournError, match="512 MB"):
        sojourn.load(path)


@pytest.mark.parametrize(
    "template", sorted(TEMPLATES.glob("*.sojourn")), ids=lambda path: path.stem
)
def test_saving_is_stable_to_the_byte(template):
    assert project_to_bytes(sojourn.load(template)) == template.read_bytes()


def test_an_unfinished_model_reopens_as_it_was(path):
    data = document([(0, 1, ""), (1, 0, "3λ +"), (1, 1, "1/2μ")], parameters={"λ": "(("})
    data["models"] += [{"name": '<b>"空"\ud800', "states": []}]
    path.write_text(json.dumps(data))
    sojourn.save(sojourn.load(path), path)
    project = sojourn.load(path)
    assert [t.rate for t in project.models[0].diagram.transitions.values()] == ["", "3λ +", "1/2μ"]
    assert project.model_names[1] == '<b>"空"\ud800'
    assert project.parameters.definitions == {"λ": "(("}


@pytest.mark.parametrize(("step", "code"), [("fsync", errno.ENOSPC), ("replace", errno.EROFS)])
def test_a_failed_save_leaves_the_old_file_whole(path, monkeypatch, step, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    path.write_text(BY_HAND, "utf-8")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(sojourn.SojournError, match=f"{os.strerror(code).lower()}.*unchanged"):
        sojourn.save(chain("0>1 1"), path)
    assert path.read_text("utf-8") == BY_HAND
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_saving_keeps_links_and_modes(path):
    path.write_text(BY_HAND, "utf-8")
    path.chmod(0o640)
    link = path.with_name("link.sojourn")
    link.symlink_to(path)
    sojourn.save(chain("0>1 1"), link)
    assert link.is_symlink()
    assert sojourn.load(path).model_names == ["M"]
    assert path.stat().st_mode & 0o777 == 0o640
