"""A report's parts, and their HTML. All text is escaped here, and nowhere else."""

import re
from dataclasses import dataclass, field
from html import escape

from matplotlib.figure import Figure

from qals.report.drawing import svg

MOST_UNSCROLLED_LINES = 30
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff;
       max-width: 940px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; line-height: 1.25; margin-bottom: .3rem; }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .4rem; padding-top: 1rem; border-top: 1px solid #d9dee3; }
p, figcaption { color: #52606d; margin: .3rem 0; }
figure { margin: 1rem 0; break-inside: avoid; }
svg { width: 100%; height: auto; }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(200px, 1fr)); gap: .6rem; }
dl div { background: #f5f7fa; border-radius: 6px; padding: .5rem .7rem; }
dt { font-size: .8rem; color: #52606d; }
dd { margin: 0; font-weight: 600; font-size: .93rem; }
.table { overflow: auto; width: fit-content; min-width: min(100%, 26rem); max-width: 100%; }
@media screen { .long { max-height: 26rem; } }
.long th { position: sticky; top: 0; background: #fff; }
table { border-collapse: collapse; width: 100%; font-size: .87rem; }
th, td { text-align: left; padding: .22rem .8rem; border-bottom: 1px solid #e9ecef; }
th { border-bottom: 2px solid #9aa5b1; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
"""


@dataclass(frozen=True)
class Picture:
    name: str  # of its PNG file
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Section:
    heading: str
    text: str = ""
    table: list[list[str]] = field(default_factory=list)  # the header first
    pictures: list[Picture] = field(default_factory=list)


@dataclass(frozen=True)
class Page:
    title: str
    facts: dict[str, str]
    sections: list[Section]

    def pictures(self) -> list[Picture]:
        return [picture for section in self.sections for picture in section.pictures]


def html(page: Page) -> str:
    facts = "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>"
        for name, value in page.facts.items()
    )
    sections = "\n".join(map(_section, page.sections))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(page.title)}</title>
<style>{STYLE}</style>
</head>
<body>
<h1>{escape(page.title)}</h1>
<dl>{facts}</dl>
{sections}
</body>
</html>
"""


def _section(section: Section) -> str:
    parts = [f"<h2>{escape(section.heading)}</h2>"]
    if section.text:
        parts.append(f"<p>{escape(section.text)}</p>")
    if section.table:
        parts.append(_table(section.table))
    for picture in section.pictures:
        caption = f"<figcaption>{escape(picture.caption)}</figcaption>"
        parts.append(f"<figure>{svg(picture.figure)}{caption}</figure>")
    return "\n".join(parts)


def _table(lines: list[list[str]]) -> str:
    numeric = [
        all(re.fullmatch(r"([≤≥=] )?[-+.\de%]*", cell) for cell in column[1:])
        for column in zip(*lines, strict=True)
    ]
    classes = [' class="number"' if is_numeric else "" for is_numeric in numeric]

    def row(tag: str, cells: list[str]) -> str:
        pairs = zip(classes, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{c}>{escape(cell)}</{tag}>" for c, cell in pairs) + "</tr>"

    rows = "\n".join([row("th", lines[0]), *(row("td", line) for line in lines[1:])])
    look = "table long" if len(lines) > MOST_UNSCROLLED_LINES else "table"
    return f'<div class="{look}"><table>\n{rows}\n</table></div>'
