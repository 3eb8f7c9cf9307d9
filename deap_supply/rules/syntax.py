"""From a formula's text to its syntax tree. Nothing is run: Python's parser only settles the order of the operators."""

import ast
import re
from typing import NamedTuple

LONGEST_FORMULA = 2_000  # characters
DEEPEST_FORMULA = 100  # operators and brackets inside one another

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w))
    | (?P<name>[^\W\d]\w*)
    | (?P<text>"[^"]*"|'[^']*'|[“„][^“”]*[“”]|‘[^’]*’)
    | (?P<sign>\*\*|<=|>=|==|!=|<>|[-+*/^(),.<>≤≥≠×−])
    | (?P<other>\w+|\S)""",  # noqa: RUF001
    re.VERBOSE,
)
_SPELLINGS = {"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "×": "*", "−": "-"}
_WORDS = ("and", "or", "not")
_ADVICE = {
    "=": "write == to compare; a formula needs no = before it",
    ";": "put a comma between arguments, and a point before decimals",
    "%": "write a percentage as a fraction, such as 0.05",
    "&": "write and",
    "|": "write or",
    '"': "this quotation mark is not closed",
    "'": "this quotation mark is not closed",
}
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATORS |= {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_OPERATORS |= {ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "negate"}


class FormulaError(ValueError):
    """What is wrong with the characters from `start` to `end`. Whoever reads the table adds the rule."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.start, self.end = start, end


class Syntax(NamedTuple):
    """`kind` is number, text, name, member (`word` of its one part), call, operator, or chain (of comparisons)."""

    kind: str
    word: str
    parts: tuple["Syntax", ...]
    start: int
    end: int

    def error(self, message: str) -> FormulaError:
        return FormulaError(message, self.start, self.end)


def parse(formula: str) -> Syntax:
    if len(formula) > LONGEST_FORMULA:
        message = f"the formula has {len(formula):,} characters; the limit is {LONGEST_FORMULA:,}"
        raise FormulaError(message, LONGEST_FORMULA, LONGEST_FORMULA + 1)
    tokens = list(_TOKEN.finditer(formula))
    _check_tokens(tokens)
    # Python sees a line for each token, with `x` for every name, number and text. So none of them means anything to
    # it, a column may be called `yield`, and a line number is a token's number.
    source = "\\\n".join(map(_stand_in, tokens))
    try:
        return _converted(ast.parse(source, mode="eval").body, tokens, 0)
    except SyntaxError as error:
        raise _unexpected(tokens, (error.lineno or len(tokens)) - 1) from None
    except (RecursionError, MemoryError):
        raise _too_deep(0, len(formula)) from None


def _stand_in(token: re.Match[str]) -> str:
    word = token[0].lower()
    return _SPELLINGS.get(word, word) + " " if token.lastgroup == "sign" or word in _WORDS else "x "


def _check_tokens(tokens: list[re.Match[str]]) -> None:
    if not tokens:
        raise FormulaError("the formula is empty", 0, 0)
    brackets: list[re.Match[str]] = []
    for index, token in enumerate(tokens):
        if token.lastgroup == "other":
            raise FormulaError(_ADVICE.get(token[0], f"{token[0]!r} has no meaning in a formula"), *token.span())
        if index and _stand_in(tokens[index - 1]) in ("x ", ") ") and _stand_in(token) == "x ":
            raise FormulaError(f"an operator or a comma is missing before {token[0]!r}", *token.span())
        if token[0] == "(":
            brackets.append(token)
        elif token[0] == ")" and not brackets:
            raise FormulaError("this bracket closes none", *token.span())
        elif token[0] == ")":
            brackets.pop()
        if len(brackets) > DEEPEST_FORMULA:
            raise _too_deep(*token.span())
    if brackets:
        raise FormulaError("this bracket is not closed", *brackets[-1].span())


def _converted(node: ast.expr, tokens: list[re.Match[str]], depth: int) -> Syntax:
    first, last = tokens[node.lineno - 1], tokens[(node.end_lineno or node.lineno) - 1]
    if depth > DEEPEST_FORMULA:
        raise _too_deep(*first.span())

    def made(kind: str, word: str, *parts: ast.expr) -> Syntax:
        return Syntax(
            kind, word, tuple(_converted(part, tokens, depth + 1) for part in parts), first.start(), last.end()
        )

    match node:
        case ast.Name() if first.lastgroup == "text":
            return made("text", first[0][1:-1])
        case ast.Name():
            return made(str(first.lastgroup), first[0].lower())
        case ast.Attribute(ast.Name() as owner) if first.lastgroup == last.lastgroup == "name":
            return made("member", last[0].lower(), owner)
        case ast.Call(ast.Name(), arguments, []) if first.lastgroup == "name":
            return made("call", first[0].lower(), *arguments)
        case ast.UnaryOp(ast.UAdd(), operand):
            return _converted(operand, tokens, depth + 1)
        case ast.UnaryOp(operator, operand):
            return made("operator", _OPERATORS[type(operator)], operand)
        case ast.BinOp(left, operator, right):
            return made("operator", _OPERATORS[type(operator)], left, right)
        case ast.BoolOp(operator, operands):
            return made("operator", _OPERATORS[type(operator)], *operands)
        case ast.Compare(left, operators, others):
            chain = made("chain", "", left, *others)
            links = [
                Syntax("operator", _OPERATORS[type(operator)], (one, other), one.start, other.end)
                for operator, one, other in zip(operators, chain.parts, chain.parts[1:], strict=False)
            ]
            return chain._replace(parts=tuple(links)) if links[1:] else links[0]
        case ast.Tuple(elements) if elements[1:]:
            comma = next(token for token in tokens[elements[0].end_lineno :] if token[0] == ",")
            raise FormulaError("a comma only separates arguments; write numbers as 12000 or 0.5", *comma.span())
    raise FormulaError("this is not a number, a name, `key.column` or a function's call", first.start(), last.end())


def _unexpected(tokens: list[re.Match[str]], index: int) -> FormulaError:
    token = tokens[min(max(index, 0), len(tokens) - 1)]
    is_unfinished = token is tokens[-1] and token[0] != ")" and _stand_in(token) != "x "
    return FormulaError(
        f"something must follow {token[0]!r}" if is_unfinished else f"{token[0]!r} cannot stand here", *token.span()
    )


def _too_deep(start: int, end: int) -> FormulaError:
    return FormulaError(f"operators and brackets lie more than {DEEPEST_FORMULA} deep, which is the limit", start, end)
