#!/usr/bin/env python3
"""Prints one line for each public item, member and trait impl in a crate's rustdoc pages.

    list_api.py target/doc/exprmat

The pages are read, and not rustdoc's JSON, because only they show what a crate re-exports from
another, such as `Scalar` and `Dim`. Their markup belongs to one version of rustdoc.
"""

import html
import pathlib
import re
import sys

SECTION = re.compile(r'<h2 id="([^"]+)" class="[^"]*section-header">')
SIGNATURE = re.compile(r'<h([34]) class="code-header">(.*?)</h\1>', re.S)
DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.S)
FIELD = re.compile(r'<span id="structfield\.[^>]*>.*?<code>(.*?)</code>', re.S)
REEXPORT = re.compile(r"<code>(pub use .*?)</code>", re.S)

TRAIT_IMPLS = {"trait-implementations", "synthetic-implementations", "foreign-impls", "implementors"}
SKIPPED_SECTIONS = ("blanket-implementations", "deref-methods", "aliased-type")
UNLISTED_TRAITS = re.compile(r"\b(Freeze|StructuralPartialEq|\w*Unpin|\w*UnwindSafe) for ")
# Items that are listed in full elsewhere, or belong to another project.
NAME_ONLY = re.compile(r"exprmat::(prelude::\w+|Complex)$")


def hide_trees(signature):
    """Replaces the fourth parameter of each `Lazy`, which is private, with `_`."""
    kept, open_brackets = [], []
    for token in re.findall(r"\bLazy<|->|\w+|.", signature):
        if token in (">", ")", "]") and open_brackets:
            open_brackets.pop()
        elif token == "," and open_brackets and open_brackets[-1] is not None:
            open_brackets[-1] += 1
            if open_brackets[-1] == 3 and open_brackets.count(3) == 1:
                kept.append(", _")
        if 3 not in open_brackets:
            kept.append(token)
        if token in ("Lazy<", "<", "(", "["):
            open_brackets.append(0 if token == "Lazy<" else None)
    return "".join(kept)


def text(markup):
    plain = html.unescape(re.sub(r"<[^>]*>", "", markup.replace('<div class="where">', " ")))
    plain = " ".join(plain.replace("ⓘ", "").split())
    # Undo the wrapping of long signatures.
    return hide_trees(plain.replace("( ", "(").replace(", )", ")").rstrip(",;"))


def members(section, markup):
    """Each signature of a section. That of a method comes after the impl that it belongs to."""
    owner = None
    for level, signature in SIGNATURE.findall(markup):
        signature = text(signature)
        if section in TRAIT_IMPLS or section == "implementations":
            if level == "3":
                owner = signature
                if section in TRAIT_IMPLS and not UNLISTED_TRAITS.search(signature):
                    yield signature
            elif section == "implementations" or signature.startswith("type "):
                yield f"{owner} {{ {signature} }}"
        else:
            yield f"{section}: {signature}"
    yield from (f"field {text(field)}" for field in FIELD.findall(markup))


def entries(page):
    """The item's declaration, if the page has one, comes first."""
    if declaration := DECLARATION.search(page):
        yield text(declaration[1]).split(" {")[0]
    yield from map(text, REEXPORT.findall(page))
    parts = SECTION.split(page)
    for section, markup in zip(parts[1::2], parts[2::2]):
        if not section.startswith(SKIPPED_SECTIONS):
            yield from members(section, markup)


def main():
    root = pathlib.Path(sys.argv[1])
    for path in root.rglob("*.html"):
        *modules, name = path.relative_to(root.parent).with_suffix("").parts
        item = "::".join(modules + name.split(".")[1:])
        for entry in entries(path.read_text(encoding="utf-8")):
            print(f"{item}: {entry}")
            if NAME_ONLY.match(item):
                break


if __name__ == "__main__":
    main()
