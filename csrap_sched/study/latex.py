"""A study's tables as LaTeX, for the booktabs package."""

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
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_COMMANDS |= {chr(ord("α") + n): f"$\\{name}$" for n, name in enumerate(_GREEK.split())}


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
    known = _COMMANDS.keys() | _ACCENTED
    spelt = "".join(letter if letter in known else anyascii(letter) for letter in words)
    printable = (letter if letter.isprintable() else " " for letter in spelt)
    return "".join(_COMMANDS.get(letter, letter) for letter in printable)


def _row(cells: list[str]) -> str:
    figures = (
        escaped(cell).replace("-", "$-$") if _is_figure(cell) else escaped(cell)
        for cell in cells[1:]
    )
    return " & ".join([escaped(cells[0]), *figures]) + r" \\"


def _is_figure(cell: str) -> bool:
    return cell.lstrip("+-")[:1].isdigit()
