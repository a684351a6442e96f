"""Rewrite a sequence, as people paste it and search engines print it, in ProForma.

This module handles text alone, so that it loads no tables of masses.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from msrecon.errors import InputError, warn

_CODES = dict(
    re.findall(
        r"(\w{3})=(\w)",
        "ALA=A ARG=R ASN=N ASP=D CYS=C GLN=Q GLU=E GLY=G HIS=H ILE=I LEU=L LYS=K MET=M PHE=F PRO=P "
        "SER=S THR=T TRP=W TYR=Y VAL=V SEC=U PYL=O ASX=B GLX=Z XLE=J XAA=X",
    )
)
_FILE_NAME = re.compile(r".+\.(?:fa|faa|fasta|txt)(?:\.gz)?", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"""(?: [OPQ]\d[A-Z\d]{3}\d | [A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}  # UniProt
          | [A-Z]{1,7}_?\d{5,}                                          # GenBank, RefSeq, Ensembl
        ) (?:[.-]\d+)?
        | [1-9][A-Z][A-Z\d]{2}                                          # PDB
        | (?:sp|tr|gi|ref|pdb)\|.* | [A-Z\d]{1,10}_[A-Z\d]{3,5}         # as in UBC_HUMAN
    """,
    re.IGNORECASE | re.VERBOSE,
)
_HEADER = re.compile(r"\A\s*>.*[\r\n]")
_CLOSING = {"[": "]", "(": ")", "{": "}", "<": ">"}

# The patterns below see each bracketed group as one character, so that none looks inside it.
_GROUP = "\x00"
_BARE_SHIFT = r"[+-]\d*\.\d+|\+\d\d+"  # not +2, which is a charge, nor the -20 of a range
_FLANK = rf"[A-Z*{_GROUP}-]?"
_FLANKED = re.compile(rf"({_FLANK})\.(?!\d)(.+)\.({_FLANK})")
_PREFIX = r"p(?=[STY])|ox(?=[MW])|ac(?=K)|cam(?=C)|me(?=[KR])"
_PREFIXED = re.compile(rf"({_PREFIX})([A-Z])")
_N_TERMINAL = {"H-": "", "NH2-": "", "H2N-": "", "Ac-": "[Acetyl]-", "For-": "[Formyl]-"}
_C_TERMINAL = {"-OH": "", "-COOH": "", "-NH2": "-[Amidated]", "-CONH2": "-[Amidated]"}
_FEWEST_CODES = 3  # so many in a row come about by chance in one peptide of 30 million
_FEWEST_BASES = 12  # likewise for the four letters of DNA, in one of 100 million


def to_proforma(text: str) -> str:
    """The same sequence in ProForma, with capital letters and each tag as it was written.

    >>> to_proforma("K.n[42.0106]AGM(ox)S+79.966K.R"), to_proforma("Ac-Ala-Gly-Met-NH2")
    ('[42.0106]-AGM[ox]S[+79.966]K', '[Acetyl]-AGM-[Amidated]')
    """
    text = _HEADER.sub("", text).replace("\u2212", "-").replace("\u2013", "-")
    text = text.strip().strip("\"'").removesuffix("*").strip()
    if text.isascii() and text.isalpha() and text.isupper():
        return text
    _refuse_names(text)
    groups: list[str] = []
    body = "".join(_outside_groups(text, groups))
    start, body, end = _end_groups(body)
    body = _from_three_letters(body) or body
    body = re.sub(r"\A_(.*)_(?:\.\d+)?\Z", r"\1", "".join(_without_numbering(body).split()))
    body = _without_flanks(body, groups)
    body = _letters(_termini(re.sub(rf"(?<![/^\d])({_BARE_SHIFT})", r"[\1]", body)))
    parts = body.split(_GROUP)
    body = "".join(a + b for a, b in zip(parts, [*groups, ""], strict=True))
    return start + _with_dash_after_leading_tags(body) + end


def split_chains(text: str) -> list[str]:
    """The chains that ProForma's ``//`` joins. Each takes the global modifications of the first.

    >>> split_chains("<[Oxidation]@M>AM//GM[info:http://a]")
    ['<[Oxidation]@M>AM', '<[Oxidation]@M>GM[info:http://a]']
    """
    if "//" not in (body := _HEADER.sub("", text).strip()):
        return [text]
    shared = 0
    while body.startswith("<", shared):
        shared = _end_of_group(body, shared)
    chains, start, depth = [], shared, 0
    for mark in re.compile(r"\[|\]|//").finditer(body, shared):
        depth += (mark[0] == "[") - (mark[0] == "]")
        if mark[0] == "//" and not depth:
            chains.append(body[start : mark.start()])
            start = mark.end()
    return [body[:shared] + chain for chain in (*chains, body[start:])]


def is_one_letter(text: str) -> bool:
    """Whether letters and spaces are one-letter codes, which keep their meaning in capitals."""
    return not (_three_letter_words(text) or _has_prefixes(text))


def warn_if_no_protein(letters: str) -> None:
    """Say so if a sequence that is valid as a protein is more likely something else."""
    kinds = set(letters)
    if kinds <= set("ACGU") and "U" in kinds and len(kinds) > 2:
        warn(
            "the sequence looks like RNA, but is read as a protein, with U as selenocysteine; "
            "for RNA, add --polymer rna"
        )
    elif kinds - {"N"} == set("ACGT") and len(letters) >= _FEWEST_BASES:
        warn("the sequence looks like DNA, but is read as a protein; for DNA, add --polymer dna")
    elif len(letters) >= 3 * _FEWEST_CODES:
        triples = {letters[at : at + 3] for at in range(0, len(letters), 3)}
        if triples <= _CODES.keys():
            warn("the sequence is read in one-letter codes; put spaces between three-letter codes")


def _refuse_names(text: str) -> None:
    if _FILE_NAME.fullmatch(text):
        raise InputError(
            f"{text!r} is a file's name, not a sequence: try giving it as a FASTA file"
        )
    if _IDENTIFIER.fullmatch(text):
        raise InputError(
            f"{text[:40]!r} is an accession or an entry's name, not a sequence. msrecon looks "
            "nothing up: paste the sequence, or download it as a FASTA file"
        )
    if re.match("5['\u2032\u2019]", text):
        raise InputError(
            "a sequence with a 5' end is a nucleic acid, not a protein: add --polymer rna or dna"
        )
    if text.isdecimal():
        raise InputError(
            "the sequence is empty but for digits: if those are monomers, add --polymer FILE.toml"
        )


def _outside_groups(text: str, groups: list[str]) -> Iterator[str]:
    """The text with `_GROUP` for each bracketed group. Those are added to `groups`, as ProForma."""
    at, text = 0, text.replace(_GROUP, "\ufffd")
    for opening in re.finditer(r"[\[({<]", text):
        if opening.start() >= at:
            yield text[at : opening.start()] + _GROUP
            at = _end_of_group(text, opening.start())
            groups.append(_as_tag(text[opening.start() : at], text[at : at + 1], opening.start()))
    yield text[at:]


def _end_of_group(text: str, start: int) -> int:
    opening, depth = text[start], 0
    for at in range(start, len(text)):
        is_arrow = text[at - 1 : at + 1] == "->"  # as in Gln->pyro-Glu
        depth += (text[at] == opening) - (text[at] == _CLOSING[opening] and not is_arrow)
        if not depth:
            return at + 1
    raise InputError(
        f"the {opening!r} in {text[max(start - 5, 0) : start + 15]!r} is never closed; "
        "write modifications as in [Acetyl]-PEM[+15.9949]K"
    )


def _as_tag(group: str, following: str, start: int) -> str:
    """Round and curly brackets hold a modification, unless they are ProForma's own."""
    inner = " ".join(group[1:-1].split())
    if group[0] == "(" and re.fullmatch(r"[01]\.\d*|\d+", inner):
        raise InputError(
            f"{group} may be a site's probability or a position: remove it, "
            f"or write [+{inner}] if it is a mass"
        )
    is_range = following == "[" and re.fullmatch(r"(?:[A-Z](?:\[[^\]]*\])*)+", inner)
    is_proforma = {
        "(": is_range or inner.startswith(("?", ">")),
        "{": not start,
        "<": True,
    }
    if is_proforma.get(group[0]):
        return group
    return f"[{inner.replace(' ', '') if re.match(r'[+-] ?[.0-9]', inner) else inner}]"


def _end_groups(body: str) -> tuple[str, str, str]:
    """Take off the end groups that chemists write, as in Ac-PEPTIDE-NH2."""
    start = next((group for group in _N_TERMINAL if body.startswith(group)), "")
    end = next((group for group in _C_TERMINAL if body.endswith(group)), "")
    if start == "H-" and not end and not _three_letter_words(body[2:]):
        start = ""  # it may as well be histidine
    return (
        _N_TERMINAL.get(start, ""),
        body[len(start) :].removesuffix(end),
        _C_TERMINAL.get(end, ""),
    )


def _three_letter_words(body: str) -> list[str]:
    """The words of a text in which most are three-letter codes, and otherwise none."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", body)
    words = re.findall(rf"[^\W\d_]+|{_GROUP}", spaced)
    codes = [_code(word) for word in words if word != _GROUP]
    known = sum(code in _CODES for code in codes)
    return words if known >= 2 and 2 * known > len(codes) else []


def _code(word: str) -> str:
    return re.sub("^p(?=Ser|Thr|Tyr|Glu)", "", word).upper()


def _from_three_letters(body: str) -> str:
    words = _three_letter_words(body)
    if not words or not re.fullmatch(rf"[\w\s,.{_GROUP}-]*", body):
        return ""
    letters = []
    for word in words:
        code = _code(word)
        if word != _GROUP and code not in _CODES:
            raise InputError(f"{word!r} is not the three-letter code of an amino acid")
        tag = "" if len(word) < 4 else "[pyro-Glu]" if code == "GLU" else "[Phospho]"
        letters.append(_CODES.get(code, word) + tag)
    if not any(map(str.istitle, words)):
        warn("the sequence is read as three-letter codes; without spaces, each letter is a residue")
    return "".join(letters)


def _without_numbering(body: str) -> str:
    """Drop the numbers of a sequence listing. Those that follow a sign or a slash are not such."""
    numbering = re.compile(r"(?<![\d.+/^-])\d++(?!\.\d)")
    if any(body[max(n.start() - 1, 0)].isalpha() for n in numbering.finditer(body)):
        warn("digits among the residues are ignored; write a mass as in M[+15.9949]")
    return numbering.sub("", body)


def _without_flanks(body: str, groups: list[str]) -> str:
    """Drop the neighbouring residues of K.PEPTIDE.R and [K].PEPTIDE.[R], and OpenMS's dots."""
    if flanked := _FLANKED.fullmatch(body):
        before, inner, after = flanked.groups()
        if after == _GROUP and not re.fullmatch(r"\[[A-Z-]+\]", groups[-1]):
            return _without_flanks(f"{before}.{inner}-{after}", groups)
        if before and after:
            del groups[: before.count(_GROUP)], groups[len(groups) - after.count(_GROUP) :]
            return inner
    return re.sub(rf"\.(?={_GROUP}+\Z)", "-", re.sub(r"\A\.(.+?)\.?\Z", r"\1", body))


def _termini(body: str) -> str:
    """Among capitals, n and c before a tag name the termini."""
    tag = rf"(?:{_GROUP}|\[[^\]]*\])"
    if re.search("[A-Z]", re.sub(tag, "", body)):
        body = re.sub(rf"(?<=.)c(?={tag}+(?:/\d+)?\Z)", "-", re.sub(rf"\An(?={tag})", "", body))
    return body


def _with_dash_after_leading_tags(body: str) -> str:
    at = 0
    while body.startswith("[", at):
        at = _end_of_group(body, at)
    return f"{body[:at]}-{body[at:]}" if at and re.match(r"[A-Z(]", body[at : at + 1]) else body


def _has_prefixes(body: str) -> bool:
    return _PREFIXED.search(body) is not None and _PREFIXED.sub(r"\2", body).isupper()


def _letters(body: str) -> str:
    """In capitals. If all small letters are prefixes, as in pS and oxM, they become tags."""
    bare = re.sub(r"\[[^\]]*\]", "", body)
    if _has_prefixes(bare):
        found = ", ".join(dict.fromkeys(match[0] for match in _PREFIXED.finditer(bare)))
        warn(f"the small letters of {found} are read as modifications, not as residues")
        return _PREFIXED.sub(r"\2[\1]", body)
    if re.search("[A-Z]", bare) and re.search("[a-z]", bare):
        warn("small letters are read as plain residues; if they mark modifications, name those")
    return re.sub(r"\[[^\]]*\]|([a-z]+)", lambda m: m[0].upper() if m[1] else m[0], body)
