"""Takes menus, footers and cookie dialogs out of a parsed web page.

What is only hidden until a click, or lies outside the main element, stays if it is prose.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_MAIN = "main, [role=main]"
_NAVIGATION_ROLES = {"navigation", "menu", "menubar", "contentinfo", "search"}
_PANEL_ROLES = {"tabpanel", "region"}
_CONTROLS = "a[href], button, label"
_CONTAINERS = {"div", "ul", "ol", "table"}
_AROUND_LINKS = _CONTAINERS | {"aside", "body", "dd", "dt", "form", "header", "li", "p", "section", "td"}
_MENU_NAME = re.compile(
    r"(?<![a-z])((doc)?nav(bar|igation|header|footer)?|menu|breadcrumbs?|toc|sidebar|footer|banner)(?![a-z])"
)
_NEVER_BESIDE = "footer, #footer, .footer, .site-footer, .copyright, dialog, [role=dialog], .modal"
_COOKIE_NAME = re.compile(r"cookie[-_]?(banner|bar|bot|consent|dialog|law|modal|notice|popup)|consent[-_]?banner")
_COOKIE_WORD = re.compile(r"cookie|consent", re.IGNORECASE)
# A menu has this many characters at most beside its links, unless the links have more.
_LONGEST_LABELS = 200
# In bytes of UTF-8, so that it suits Chinese too. A shorter text that is no paragraph is taken for a label.
_SHORTEST_PROSE = 30


def remove_menus(page: "LexborHTMLParser", title: str) -> None:
    mains = [main for main in page.css(_MAIN) if main.text(strip=True)]
    # A page that is nested wrongly, or lies under a dialog, may have its whole text in what looks like a menu.
    around_main = {node.mem_id for main in mains for node in _with_ancestors(main)}
    _remove([node for node in _menus_of(page) if node.mem_id not in around_main])

    for node in page.css("header, footer, aside, [role=banner]"):
        if node.mem_id in around_main or _is_in_article(node):
            continue
        if node.css_first("h1") and _attribute(node, "role") != "banner":
            continue
        if node.tag == "footer":
            _remove([node])
        else:
            _keep_only_prose(node)

    _sift_hidden(page, around_main)
    if len(mains) == 1:
        _sift_beside(mains[0], title)


def _menus_of(page: "LexborHTMLParser") -> Iterator["LexborNode"]:
    yield from page.tags("nav")
    for node in page.css("dialog, [role]"):
        role = _attribute(node, "role")
        is_dialog = node.tag == "dialog" or role in ("dialog", "alertdialog")
        if role in _NAVIGATION_ROLES or (is_dialog and _COOKIE_WORD.search(_name_of(node) + node.text())):
            yield node
    for tag in _CONTAINERS:
        for node in page.tags(tag):
            name = _name_of(node)
            # The name alone could be that of a wrapper around the whole text.
            if _is_suspect(name) and not node.css_first("h1") and _is_menu(node, name):
                yield node


@lru_cache(maxsize=4096)
def _is_suspect(name: str) -> bool:
    """Tells whether a name suggests a menu or a cookie notice.

    It is cached since the pages of a site use the same few classes again and again.
    """
    return bool(_MENU_NAME.search(name) or _COOKIE_NAME.search(name))


def _is_menu(node: "LexborNode", name: str) -> bool:
    if _COOKIE_NAME.search(name) and node.css_first("button") and not node.css_first("article"):
        return True
    if not node.css_first("a[href]"):
        return False
    linked = _length_of_all(node, "a[href]")
    return len(node.text(strip=True)) - linked <= max(linked, _LONGEST_LABELS)


def _sift_hidden(page: "LexborHTMLParser", around_main: set[int]) -> None:
    """Keeps closed panels and tabs, and the page under a dialog, but not folded menus or icons."""
    hidden = [node for node in page.css("[hidden], [aria-hidden=true]") if node.mem_id not in around_main]
    if not hidden:
        return
    controlled = {name for node in page.css("[aria-controls]") for name in _attribute(node, "aria-controls").split()}
    for node in hidden:
        is_panel = node.id in controlled or _attribute(node, "role") in _PANEL_ROLES
        if node.css_first("h1, article"):
            continue
        if is_panel or _attribute(node, "hidden") == "until-found":
            _remove_links(node)
        elif node.tag in ("span", "i", "a") and not node.css_first("p"):
            _remove([node])  # an icon, or a second form of a formula
        else:
            _keep_only_prose(node)


def _sift_beside(main: "LexborNode", title: str) -> None:
    """Keeps the prose that lies outside the main element."""
    for node in _beside(main):
        _remove(node.css(_NEVER_BESIDE))
        # Such a heading is often the name of the site, and the page is found by its title anyway.
        _remove(h1 for h1 in node.css("h1") if " ".join(h1.text().casefold().split()) in title.casefold())
        _keep_only_prose(node)


def _keep_only_prose(node: "LexborNode") -> None:
    _remove_links(node)
    has_paragraph = any(paragraph.text(strip=True) for paragraph in node.css("p, h1"))
    if not has_paragraph and len(node.text(strip=True).encode()) < _SHORTEST_PROSE:
        _remove([node])


def _remove_links(root: "LexborNode") -> None:
    """Removes each block that is mostly links or buttons. A link inside a sentence stays."""
    blocks = {}
    for control in root.css(_CONTROLS):
        for node in _with_ancestors(control):
            if node.tag in _AROUND_LINKS or node.mem_id == root.mem_id:
                blocks[node.mem_id] = node
                break
    # An inner block comes first, so that its links do not count against the prose around it.
    for block in sorted(blocks.values(), key=_depth, reverse=True):
        if 2 * _length_of_all(block, _CONTROLS) > len(block.text(strip=True)):
            has_paragraphs = block.tag != "p" and block.css_first("p") is not None
            _remove(block.css(_CONTROLS) if has_paragraphs else [block])


def _beside(main: "LexborNode") -> list["LexborNode"]:
    """Lists the largest elements of the body that neither hold the main element nor lie in it."""
    siblings = []
    for node in _with_ancestors(main):
        if node.tag == "body" or node.parent is None:
            break
        siblings += [child for child in node.parent.iter() if child.is_element_node and child.mem_id != node.mem_id]
    return siblings


def _is_in_article(node: "LexborNode") -> bool:
    return any(
        ancestor.tag in ("article", "section", "main") or _attribute(ancestor, "role") == "main"
        for ancestor in _with_ancestors(node)
    )


def _with_ancestors(node: "LexborNode | None") -> Iterator["LexborNode"]:
    while node is not None and node.is_element_node:
        yield node
        node = node.parent


def _depth(node: "LexborNode") -> int:
    return sum(1 for _ in _with_ancestors(node))


def _length_of_all(node: "LexborNode", selector: str) -> int:
    return sum(len(match.text(strip=True)) for match in node.css(selector))


def _name_of(node: "LexborNode") -> str:
    return f"{node.attrs.get('class') or ''} {node.id or ''}".lower()


def _attribute(node: "LexborNode", name: str) -> str:
    return node.attrs.get(name) or ""


def _remove(nodes: Iterable["LexborNode"]) -> None:
    for node in nodes:
        # It is only detached, since other lists may still hold what is inside it.
        node.decompose(recursive=False)
