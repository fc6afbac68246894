from html.parser import HTMLParser

from hypothesis import given
from hypothesis import strategies as st

from gamelan_app.web.html import Html, tag


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))

    def handle_data(self, text):
        self.text += text


@given(st.text("<>&\"'/= abp;#\n"))
def test_text_stays_text_in_content_and_attributes(text):
    parsed = Parsed(tag("p", [text, (text,)], title=text))
    assert parsed.tags == [("p", {"title": text})]
    assert parsed.text == text * 2


def test_markup_is_kept_and_nothing_stands_for_nothing():
    html = tag("p.a.b", None, False, Html("<br>"), hidden=False, data_value=0, for_="x", open=True)
    assert html == '<p class="a b" data-value="0" for="x" open=""><br></p>'
