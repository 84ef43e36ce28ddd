"""Every document format saved in other ways, cut off, and written to do harm."""

import gzip

import pytest

from graphkin.errors import LimitError, LoadError
from tests.formats.documents.loading import load, nodes, one, saved
from tests.formats.documents.samples import SAMPLES

SAVINGS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
SELF_DELIMITING = ["kgml", "gpml", "gml", "graphml", "gexf", "nodelink", "cytoscape", "cx", "cx2"]
XML_ROOTS = ["graphml", "gexf", "pathway", "Pathway"]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", SAMPLES)
def test_saved_another_way(tmp_path, kind, saving):
    clean = load(saved(tmp_path, SAMPLES[kind]))
    assert load(saved(tmp_path, SAVINGS[saving](SAMPLES[kind]))) == clean


@pytest.mark.parametrize("extension", [".txt", ".gml", ".json", ".xml", ".net", ".csv"])
@pytest.mark.parametrize("kind", SAMPLES)
def test_extensions_lie(tmp_path, kind, extension):
    clean = load(saved(tmp_path, SAMPLES[kind]))
    assert load(saved(tmp_path, SAMPLES[kind], f"file{extension}")) == clean


def test_xml_in_a_declared_legacy_encoding(tmp_path):
    text = (
        '<?xml version="1.0" encoding="KOI8-R"?><graphml><graph><node id="ген"/></graph></graphml>'
    )
    assert list(nodes(one(tmp_path, text.encode("koi8-r")))) == ["ген"]
    assert list(nodes(one(tmp_path, text.encode()))) == ["ген"]


@pytest.mark.parametrize("kind", [*SELF_DELIMITING, "tve", "lad"])
def test_cut_off_anywhere(tmp_path, kind):
    text = SAMPLES[kind].rstrip()
    for size in range(len(text) // 2, len(text), 1 + len(text) // 40):
        with pytest.raises(LoadError, match=r"file, line \d+: "):
            load(saved(tmp_path, text[:size]))


@pytest.mark.parametrize("root", XML_ROOTS)
def test_entities_are_refused(tmp_path, root):
    secret = saved(tmp_path, "secret", "other")
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for subset in (
        f'<!ENTITY e9 SYSTEM "{secret.as_uri()}">',
        f'<!ENTITY % p SYSTEM "{secret.as_uri()}"> %p;',
        f'<!ENTITY e0 "ha">{laughs}',
    ):
        with pytest.raises(LimitError, match="may declare no entities"):
            one(tmp_path, f"<!DOCTYPE {root} [{subset}]><{root}>&e9;</{root}>")


def test_an_external_dtd_is_not_read(tmp_path):
    dtd = saved(tmp_path, '<!ENTITY e "secret">', "other.dtd")
    body = '<graphml><graph><node id="a&e;"/></graph></graphml>'
    with pytest.raises(LoadError, match="undefined entity"):
        one(tmp_path, f'<!DOCTYPE graphml SYSTEM "{dtd.as_uri()}">{body}')


@pytest.mark.parametrize(
    ("opening", "level"),
    [
        ("", "["),
        ('{"nodes":\n', "["),
        ('[{"data": ', '{"a":'),
        ('[{"metaData": ', "["),
        ("<graphml>", "<graph><node>"),
        ("graph [", "a ["),
    ],
)
def test_deep_nesting_is_refused(tmp_path, opening, level):
    with pytest.raises(LimitError, match="nested"):
        one(tmp_path, opening + level * 100_000)


@pytest.mark.parametrize(
    "opening", ['<graphml><graph><node id="', "<gexf><meta>", 'graph [ name "', '{"nodes":\n["']
)
def test_a_small_file_that_swells_is_refused(tmp_path, opening):
    swelling = gzip.compress(opening.encode()) + gzip.compress(b"a" * (1 << 20)) * 1000
    with pytest.raises(LimitError, match=r"at most \d+ MB"):
        one(tmp_path, swelling)
