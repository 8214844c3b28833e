"""Passes over statements that cannot be worked out, and tells which variables and fields they may have changed."""

from collections.abc import Sequence
from itertools import pairwise

from cosim.grid.formats.matpower.matlab_tokens import Token, Tokens

STATEMENT_ENDS = (";", ",", "\n", "end of file")
OPENS_BLOCK = ("if", "for", "parfor", "while", "switch", "try", "function")
CLOSES_BLOCK = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")

_WITH_CONDITION = ("if", "elseif", "while", "switch", "case")
_LEAD_IN = ("else", "otherwise", "try", "catch")  # a statement may follow without a separator
_BARE = ("break", "continue", *CLOSES_BLOCK)
_CHANGES_NOTHING = ("disp", "fprintf", "warning", "clc", "close", "format")
_CHANGES_ANYTHING = ("eval", "evalc", "evalin", "assignin")

Target = tuple[str, ...]  # a variable, and perhaps fields within it


def skip_statement(tokens: Tokens) -> list[Target] | None:
    """What the next statement, or the whole block that it opens, assigns to. None where that cannot be told."""
    targets: list[Target] = []
    depth = int(tokens.next.text == "elseif")
    while tokens.next.kind != "end of file":
        depth += (tokens.next.text in OPENS_BLOCK) - (tokens.next.text in CLOSES_BLOCK)
        words = []
        if tokens.next.text in _LEAD_IN and depth:
            tokens.take()
            continue
        while tokens.next.kind != "end of file" and (tokens.next.depth or tokens.next.kind not in STATEMENT_ENDS):
            words.append(tokens.take())
        if depth and words and words[0].text == "error":  # a check of the file's own, which would only stop it
            words = []
        if tokens.next.depth or depth < 0 or (own := _targets(words)) is None:
            return None
        targets += own
        if depth == 0:
            return targets
        tokens.take()
    return None


def skip_block(tokens: Tokens, *stops: str) -> Token | None:
    """Up to the end of the block that we are within, or one of `stops` in it; None at the end of the file."""
    depth = 0
    while tokens.next.kind != "end of file":
        before, token = tokens.last, tokens.take()
        if not _may_be_keyword(before, token):
            continue
        if depth == 0 and token.text in (*CLOSES_BLOCK, *stops):
            return token
        depth += (token.text in OPENS_BLOCK) - (token.text in CLOSES_BLOCK)
    return None


def has_nested_function(tokens: Tokens) -> bool:
    """Such a function shares its parent's variables, so a call of it can change any of them."""
    depth, within_another = 0, False
    for before, token in pairwise([Token("\n", "\n", 0), *tokens]):
        if _may_be_keyword(before, token):
            within_another |= token.text == "function" and depth > 0
            depth += (token.text in OPENS_BLOCK) - (token.text in CLOSES_BLOCK)
    return within_another and depth == 0  # functions without an `end` only follow one another


def _may_be_keyword(before: Token, token: Token) -> bool:
    is_field = before.kind == "." and not token.spaced  # MATPOWER has a field named `if`
    return token.kind == "name" and not token.depth and not is_field


def _targets(words: Sequence[Token]) -> list[Target] | None:
    if not words:
        return []
    for before, word in pairwise(words):
        if word.text in _CHANGES_ANYTHING and before.kind != ".":
            return None
        if _may_be_keyword(before, word) and word.text in (*OPENS_BLOCK, *CLOSES_BLOCK):
            return None
    equals = [place for place, word in enumerate(words) if word.kind == "=" and not word.depth]
    if words[0].text in _BARE:
        return None if len(words) > 1 else []
    if words[0].text in _WITH_CONDITION or (words[0].text in _CHANGES_NOTHING and not equals):
        return None if equals else []
    if words[0].text in ("for", "parfor"):
        counter = next((word.text for word in words[1:] if word.kind == "name"), "")
        return None if len(equals) > 1 else [(counter,)]
    return _left_side(words[: equals[0]]) if len(equals) == 1 else None


def _left_side(words: Sequence[Token]) -> list[Target] | None:
    """`a.b(1).c` changes `a.b`, and `[a, b.c]` changes both."""
    several = bool(words) and words[0].kind == "["
    targets: list[Target] = []
    indexed = False
    for place, word in enumerate(words):
        if word.depth != several:
            continue
        if word.kind == "name" and not (targets and words[place - 1].kind == "."):
            targets.append((word.text,))
            indexed = False
        elif word.kind == "name" and not indexed:
            targets[-1] += (word.text,)
        indexed |= word.kind in ("(", "{")
    return targets if several or (len(targets) == 1 and words[0].kind == "name") else None
