"""What all adapters share: fields, titles, sections and lines."""

import pytest

from clir.documents.extraction.pieces import described, in_one_line, paragraphs_in, pieces_of, unwrapped

PROSE = "The river rose again, and the water stood in every street of the town until the morning.\n\n"


@pytest.mark.parametrize(
    "title",
    [
        "untitled",
        "Untitled 1",
        "(anonymous)",
        "Microsoft Word - a",
        "layout_v3.indd",
        "Dokument1",
        "無題",
        "Slide 1",
        "-",
    ],
)
def test_a_title_that_only_a_program_wrote_is_dropped(title):
    assert described(title) == {}


@pytest.mark.parametrize("title", ["Untitled works of 1920", "Microsoft Word for beginners", "Node.js", "1984"])
def test_a_title_that_only_looks_like_a_placeholder_is_kept(title):
    assert described(title) == {"title": title}


@pytest.mark.parametrize("tags", ["tide, sea wall;tide,", ["tide", " sea  wall", ""]])
def test_tags_become_a_list(tags):
    assert described(None, tags=tags) == {"tags": ["tide", "sea wall"]}


@pytest.mark.parametrize(
    ("text", "joined"),
    [
        ("来週から町の中心にある図書\n館は休みます。", "来週から町の中心にある図書館は休みます。"),
        ("エレベ\r\nーター", "エレベーター"),
        ("目次\n概要\n予定", "目次\n概要\n予定"),
        ("来週から図書館は休みます。\n再開は春です。", "来週から図書館は休みます。\n再開は春です。"),
        ("다음 주부터 마을의 도서관은\n문을 닫습니다", "다음 주부터 마을의 도서관은\n문을 닫습니다"),
    ],
    ids=["full line", "inside a word", "list", "sentences", "Korean"],
)
def test_only_lines_of_japanese_or_chinese_that_were_wrapped_are_joined(text, joined):
    assert unwrapped(text) == joined


def test_a_line_end_in_markup_is_a_space_except_in_japanese_or_chinese():
    assert in_one_line(" 图书\n  馆 public\nlibrary ") == "图书馆 public library"


def test_the_parts_of_a_long_text_are_named_by_its_headings():
    text = f"River handbook\n\n{PROSE * 30}Owls\n====\n\n{PROSE * 110}"
    pieces = pieces_of(paragraphs_in(text), {})
    assert [piece.fields["section"] for piece in pieces] == ["River handbook", "Owls", "Owls"]
    assert {piece.fields["title"] for piece in pieces} == {"River handbook"}


def test_a_block_of_code_keeps_its_lines_and_is_no_heading():
    code = "    make install\n\n    for name in names:\n        print(name)\n\n"
    pieces = pieces_of(paragraphs_in(PROSE * 2 + code + PROSE * 100), {})
    assert code in pieces[0].text
    assert pieces[0].fields == {}
