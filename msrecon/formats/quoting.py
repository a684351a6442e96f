"""Keep users' names as text in the files that msrecon writes."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
FORMULA_START = r"^(\s*[=+@-]|[\t\r])"


def one_line(name: str) -> str:
    """A name without line ends or anything else that MGF, FASTA or XML cannot hold.

    >>> one_line("a\\nEND IONS")
    'a END IONS'
    """
    return _CONTROL.sub(" ", name).strip()


def no_formula(cell: str) -> str:
    """A cell that a spreadsheet shows and does not compute.

    >>> no_formula("=1+1")
    "'=1+1"
    """
    return re.sub(FORMULA_START, r"'\1", cell)


def from_cell(cell: str) -> str:
    """Undo `no_formula`."""
    return cell[1:] if cell.startswith("'") and re.match(FORMULA_START, cell[1:]) else cell


def csv_cell(text: str) -> str:
    """A cell in quotes if any reader might otherwise split or trim it."""
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\s,;|"#]', text) else text


def separator_for(ending: str) -> str:
    """The separator of a text table with this ending."""
    return "," if ending == ".csv" else "\t"
