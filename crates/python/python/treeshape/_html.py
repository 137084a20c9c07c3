"""The HTML that notebooks show. Every name passes through `escape`."""

import re
from html import escape

# JupyterLab gives a `pre` in an output the font of prose.
_PRE = '<pre style="font-family:monospace">'
_MOST_LINES = 200
_MOST_COLUMNS = 400
_KEYWORDS = (
    "kind|input|output|initial|final|lookahead|accept|Ops|Automaton|States|Final States|Transitions"
)
_TOKEN = re.compile(
    rf"""(?P<name>"(?:\\.|[^"\\])*")|(?P<comment>//.*)|(?P<arrow>->)"""
    rf"""|(?P<keyword>^(?:{_KEYWORDS})(?= |$))|(?P<other>[^"/-]+|.)"""
)
# These can be read on light and on dark pages.
_STYLES = {"comment": "opacity:0.6", "arrow": "color:#2f81f7", "keyword": "font-weight:bold"}
_VERDICTS = {"yes": "#2da44e", "no": "#e5534b", "unknown": "#bf8700"}


def block(*parts: str) -> str:
    """Wrap markup so that a `$` in a name starts no formula."""
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" style="overflow-x:auto">{"".join(parts)}</div>'


def plain(text: str) -> str:
    """Show the start of a text as it stands."""
    return f"{_PRE}{escape(_shortened(text))}</pre>"


def rules(text: str) -> str:
    """Show the start of a `.tt` or Timbuk text, with its keywords and arrows marked."""
    lines = (_TOKEN.sub(_marked, line) for line in _shortened(text).split("\n"))
    return _PRE + "\n".join(lines) + "</pre>"


def verdict(word: str, meaning: str) -> str:
    """Show a verdict in its colour."""
    colour = _VERDICTS.get(word, "inherit")
    return f'<p><b style="color:{colour}">{escape(word)}</b>, {escape(meaning)}</p>'


def _marked(token: re.Match[str]) -> str:
    text, style = escape(token[0]), _STYLES.get(token.lastgroup or "")
    return f'<span style="{style}">{text}</span>' if style else text


def _shortened(text: str) -> str:
    *lines, rest = (text.rstrip("\n") + "\n").split("\n", _MOST_LINES)
    lines = [line[:_MOST_COLUMNS] + "…" * (len(line) > _MOST_COLUMNS) for line in lines]
    more = rest.count("\n")
    return "\n".join([*lines, f"// … and {more} more lines"] if more else lines)
