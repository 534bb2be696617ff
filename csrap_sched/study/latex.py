"""A study's tables as LaTeX, for the booktabs package."""

import unicodedata

from anyascii import anyascii

from csrap_sched.study import text
from csrap_sched.study.heading import heading, setting_text
from csrap_sched.study.results import Results

_COMMANDS = {
    **{letter: f"\\{letter}" for letter in "_%&#${}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "±": r"$\pm$",
    # After the end of a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
# LaTeX's default fonts have these, and any other letter is spelt in ASCII.
_ACCENTED = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝčšžćłńśźřěőűČŠŽŁ")
# The Greek letters that look like Latin ones have no command of their own.
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SYMBOLS = {
    **dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)),
    **{"\N{INCREMENT}": "Delta", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "×": "times"},
    **{"÷": "div", "·": "cdot", "∞": "infty", "→": "rightarrow", "←": "leftarrow", "√": "surd"},
}
_COMMANDS |= {letter: f"$\\{name}$" for letter, name in _SYMBOLS.items()}
_COMMANDS |= {"°": r"$^\circ$", "\N{MINUS SIGN}": "$-$"}
_COMMANDS |= {letter: f"$^{digit}$" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_COMMANDS |= {letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")}


def as_latex(results: Results) -> dict[str, bytes]:
    """A `tabular` in each file. The caption is left to the paper, and a comment suggests one."""
    about = heading(results._study), setting_text(results._study)
    remarks = *text.warnings(results), *text.notes(results)
    files = {}
    for number, (caption, (header, *rows)) in enumerate(text.blocks(results), 1):
        lines = [
            *(f"% {escaped(line)}" for line in (*about, caption, *remarks)),
            rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
            r"\toprule",
            _row(header),
            r"\midrule",
            *map(_row, rows),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        files[f"table{number}.tex"] = "".join(f"{line}\n" for line in lines).encode()
    return files


def escaped(words: str) -> str:
    spelt = "".join(map(_spelt, unicodedata.normalize("NFC", words)))
    printable = (letter if letter.isprintable() else " " for letter in spelt)
    return "".join(_COMMANDS.get(letter, letter) for letter in printable)


def _spelt(letter: str) -> str:
    """The micro sign is a mu, for one."""
    forms = letter, unicodedata.normalize("NFKC", letter)
    return next((f for f in forms if f in _COMMANDS or f in _ACCENTED), anyascii(letter))


def _row(cells: list[str]) -> str:
    figures = (
        escaped(cell).replace("-", "$-$") if _is_figure(cell) else escaped(cell)
        for cell in cells[1:]
    )
    return " & ".join([escaped(cells[0]), *figures]) + r" \\"


def _is_figure(cell: str) -> bool:
    return cell.lstrip("+-")[:1].isdigit()
