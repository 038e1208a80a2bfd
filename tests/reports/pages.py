"""A report, parsed."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))
        sources = (a.split(",")[1] for a in self.addresses if a.startswith("data:image/svg"))
        self.figures = [ElementTree.fromstring(base64.b64decode(source)) for source in sources]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        self.text += "|" if tag in ("td", "tr") else "\n## " if tag == "h2" else ""

    def handle_data(self, data):
        self.text += data.replace("\xa0", " ")
