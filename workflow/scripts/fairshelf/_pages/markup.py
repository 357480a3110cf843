"""Text and tables as Markdown and LaTeX, in which users' names stay text."""

import re

import pandas as pd

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}"}
_LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_LATEX |= {mark: "\\" + mark for mark in "&%$#_{}"}


def markdown(text: str) -> str:
    # An underscore inside a word is no markup, and reads better left alone.
    return re.sub(r"[\\`*\[\]|~]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)", r"\\\g<0>", text).replace("<", "&lt;")


def is_numeric(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(r"([-+]?([^\w\s]|[A-Z]{3} )?\d[\d,.]*(%| [bm]illion| of [\d,]+)?|none)?").all())


def markdown_table(table: pd.DataFrame) -> str:
    """Pad the cells, so that the table also reads well in a terminal."""
    columns = []
    for name in table:
        cells = [markdown(cell) for cell in (name, *table[name])]
        width, right = max(3, *map(len, cells)), is_numeric(table[name])
        heading, *body = (cell.rjust(width) if right else cell.ljust(width) for cell in cells)
        columns.append([heading, "-" * (width - 1) + (":" if right else "-"), *body])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))


def latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in text)


def latex_table(table: pd.DataFrame, caption: str) -> str:
    """Return a table for the booktabs and longtable packages."""
    heading, *body = (" & ".join(map(latex, row)) + r" \\" for row in [table.columns, *table.to_numpy()])
    aligned = "".join("r" if is_numeric(table[name]) else "l" for name in table)
    lines = [r"% Needs \usepackage{booktabs,longtable}", rf"\begin{{longtable}}{{{aligned}}}"]
    lines += [rf"\caption{{{latex(caption)}}} \\", r"\toprule", heading, r"\midrule", r"\endhead"]
    return "\n".join([*lines, *body, r"\bottomrule", r"\end{longtable}", ""])
