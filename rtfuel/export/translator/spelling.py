"""The look of the C: identifiers, comments, strings and line breaks."""

import re
import textwrap

_RESERVED_WORDS = """
    alignas alignof and_eq asm auto bitand bitor bool case catch char compl concept const consteval
    constexpr constinit decltype default delete do double enum explicit export extern false float
    friend goto inline int long mutable namespace new noexcept not_eq nullptr operator or_eq
    private protected public register requires restrict short signed sizeof static struct switch
    template this throw true typedef typeid typename typeof union unsigned using virtual void
    volatile xor xor_eq errno linux unix
    exp exp2 expm1 log log2 log10 log1p pow hypot cbrt sin cos tan asin acos atan atan2 erf erfc
    sinh cosh tanh asinh acosh atanh sqrt fabs copysign fmod nextafter floor ceil trunc rint
    square half_power is_nan is_inf is_finite min_int max_int min_float max_float m
"""
RESERVED = frozenset(_RESERVED_WORDS.split())


def identifier(name: str) -> str:
    """For a field. C reserves some names that start with an underscore, so those lose it."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", name).lstrip("_") or "unused"
    return f"{name}_" if name in RESERVED else name


class Names:
    """Hands out each identifier once."""

    def __init__(self, *taken: str) -> None:
        self._taken = set(taken)

    def new(self, wanted: str) -> str:
        name = stem = identifier(wanted)
        count = 1
        while name in self._taken:
            count += 1
            name = f"{stem.rstrip('_')}_{count}"
        self._taken.add(name)
        return name


def commented(text: str) -> str:
    """Text that cannot end the comment that it stands in, nor join its next line to it."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\\]", " ", text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)


def wrapped(line: str, indent: int, hanging: int = 0) -> list[str]:
    """In lines of 100 columns, none of which ends in an operator or starts with `=`."""
    if indent + len(line) <= 100:
        return [" " * indent + line]
    tied = re.sub(r" (?=[-+*/]?= |\{$)", "\0", line)
    tied = re.sub(r"(?<= )([-+*/<>?:]|[<>=!]=|&&|\|\|) |(?<==) (?=0[,;])", "\\1\0", tied)
    lines = textwrap.wrap(
        tied,
        100,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hanging),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def c_string(text: str) -> str:
    """A literal in ASCII, for the text's UTF-8. C99 promises no more than 4095 bytes."""
    data = text.replace("\0", " ").encode(errors="replace")[:4000].decode(errors="ignore").encode()
    is_plain = range(ord(" "), ord("~") + 1)
    escaped = (chr(b) if b in is_plain and b not in b'"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(escaped)}"'
