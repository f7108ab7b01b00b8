import pytest

from monitor.text import decode_text, open_text

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", UNICODE)
def test_unicode_is_read_with_or_without_a_mark(encoding):
    text = "name: Brennkammer-Düse 圧力\nrate: 10000\n"
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Zeit;Druck (µbar);Größe °C"),
        ("cp1252", "pressão é"),
        ("cp1251", "время;давление в камере"),
        ("cp1251", "Время (с);Давление (Па)"),
        ("cp932", "時間,燃焼器の圧力"),
        ("gbk", "时间,燃烧室压力"),
        ("cp949", "시간,연소실 압력"),
    ],
)
def test_legacy_code_pages(encoding, text):
    text += "\n0.1,0.2\n"
    assert decode_text(text.encode(encoding)) == text


def test_every_line_end_becomes_a_newline():
    assert decode_text(b"a\r\nb\rc\n") == "a\nb\nc\n"


def test_a_character_across_the_end_of_the_sample_is_still_utf8(saved):
    text = "x" + "é" * 40_000
    with open_text(saved(text)) as file:
        assert file.read() == text
