"""How answers are laid out. They are made by hand, so that no search runs."""

import re

import pytest

from msrecon import Contig, FoundModification, Reconstruction
from msrecon.cli.against_input import TrueChains
from tests.cli.driver import records, run, words

PEPTIDE, OTHER = "MQIFVKTLTGKTWHEVEPSD", "GLSDGEWQQVLNVWGK"
READ = PEPTIDE.replace("I", "L")


def stretch(text, **facts):
    """Lower case is unsure."""
    return Contig(text.upper(), tuple(0.99 if c.isupper() else 0.5 for c in text), **facts)


def partial(*contigs, **facts):
    return Reconstruction(status="partial", method="assemble", contigs=contigs, **facts)


def unique(text, proforma=None, **facts):
    contigs = (stretch(text, whole=True, proforma=proforma),)
    whole = {"sequences": (text,), "contigs": contigs, "proforma": proforma}
    return Reconstruction(status="unique", method="binary", **whole, **facts)


@pytest.fixture
def answer(monkeypatch, tmp_path):
    """Makes both commands find a result, and gives the arguments of each."""

    def install(result, protein=PEPTIDE):
        for module in ("study.round_trip", "cli.batch"):
            monkeypatch.setattr(f"msrecon.{module}.reconstruct", lambda *_, **__: result)
        return {
            "simulate": ["simulate", "--protein", protein, "--seed", 1],
            "reconstruct": ["reconstruct", "peaks.csv"],
        }

    monkeypatch.chdir(tmp_path)
    (tmp_path / "peaks.csv").write_text("mass\n500.25\n613.33\n")
    return install


@pytest.fixture
def shown(answer):
    """The lines of `simulate` between the headline and the score."""

    def lines(result, *more, protein=PEPTIDE):
        text = run(*answer(result, protein)["simulate"], *more).stdout
        return text[: text.index("\nMatch")].splitlines()[1:]

    return lines


@pytest.mark.parametrize("command", ["simulate", "reconstruct"])
def test_the_answer_comes_before_trust_and_trust_before_advice(answer, command):
    reason = "the ends are unsure: try stating the intact mass; a gap is left: try more sample"
    text = run(*answer(partial(stretch("mqLFVKTLTG"), reason=reason))[command]).stdout
    labels = [one for one in re.findall(r"^\w+", text, re.M) if one != "Match"]
    assert labels[:4] == ["Answer", "Trust", "Limits", "Next"]
    assert "8 of 10 residues are at least 95% sure" in words(text)
    assert "The ends are unsure. A gap is left. Limits" in words(text)
    assert "Next Try stating the intact mass (--intact-mass). Try more sample" in words(text)
    assert ("--molecules" in text) == (command == "simulate")


@pytest.mark.parametrize("command", ["simulate", "reconstruct"])
def test_a_failure_says_why_and_what_to_try(answer, command):
    failed = Reconstruction(status="failed", method="binary", reason="pieces are missing")
    text = words(run(*answer(failed)[command]).stdout)
    assert "no sequence could be read (failed)" in text
    assert "Why Pieces are missing. Next Try assembly (--method assemble)" in text


def test_a_reversed_answer_is_turned_on_screen_but_not_in_json(answer, shown):
    assert shown(unique(READ[::-1])) == [f"           {READ}"]
    assert records(*answer(unique(READ[::-1]))["simulate"])[0]["sequences"] == [READ[::-1]]


def test_each_stretch_is_turned_placed_and_marked(shown):
    contigs = stretch("mqLFVKTLTN"[::-1]), stretch("WHEVEPSD"), stretch("CCCCCC")
    assert shown(partial(*contigs)) == [
        "  (1)      residues 1 to 10 of the input",
        "           mqLFVKTLTN",
        "  input    MQIFVKTLTG",
        "  differs           ^",
        "  (2)      residues 13 to 20 of the input",
        "           WHEVEPSD",
        "  (3)      not in the input",
        "           CCCCCC",
    ]


@pytest.mark.parametrize(
    ("text", "read", "truth", "marks"),
    [
        ("MQLFVKTLGKTWHEVEPSD", "MQLFVKTL-GKTWHEVEPSD", PEPTIDE, "        ^"),
        (
            "MQLFVKTLATGKTWHEVEPSD",
            "MQLFVKTLATGKTWHEVEPSD",
            "MQIFVKTL-TGKTWHEVEPSD",
            "        ^",
        ),
        (READ[2:-1], f"--{READ[2:-1]}-", PEPTIDE, "^^                 ^"),
    ],
)
def test_residues_that_are_missing_or_extra_shift_nothing(shown, text, read, truth, marks):
    assert [line[11:] for line in shown(unique(text[::-1]))] == [read, truth, marks]


def test_a_long_repeat_is_laid_out_at_once():
    run_of_a = "A" * 8000
    overlay = TrueChains({"": f"MK{run_of_a}"}, str).overlay(run_of_a, is_whole=False)
    assert (overlay.first, overlay.last, any(overlay.differs)) == (3, 8002, False)


def test_i_and_l_differ_where_compositions_are_known(shown):
    assert shown(unique(READ), "--known-compositions")[-1] == "  differs    ^"


def test_a_claimed_direction_is_not_put_right(shown):
    assert shown(partial(stretch(READ[::-1]), directed=True)) == [
        "           in the input only if reversed",
        f"           {READ[::-1]}",
    ]


def test_modifications_turn_with_their_stretch(shown):
    form = "M[+15.9949]"
    found = FoundModification(
        contig=1, position=8, shift_da=15.9949, names=("Oxidation",), confidence=1, forms=(form,)
    )
    text = words(
        " ".join(
            shown(partial(stretch("LTKVFLQM", proforma=f"LTKVFLQ{form}"), modifications=(found,)))
        )
    )
    assert text.endswith(
        f"Modified M1 +15.9949 Da, Oxidation, confidence 1.00 ProForma {form}QLFVKTL"
    )


def test_each_stretch_of_a_mixture_is_set_beside_its_own_chain(shown):
    contigs = stretch(OTHER[::-1], whole=True, share=0.25), stretch(READ[4:12])
    assert [line[11:] for line in shown(partial(*contigs), "--protein", OTHER)] == [
        "a whole chain, 25% of the molecules, residues 1 to 16 of chain 2",
        OTHER,
        "residues 5 to 12 of chain 1",
        READ[4:12],
    ]


def test_a_flag_that_was_given_is_not_suggested(answer):
    result = partial(stretch(READ), reason="open ends: try stating the intact mass")
    arguments = answer(result)["reconstruct"]
    assert "Try stating the intact mass (--intact-mass)" in words(run(*arguments).stdout)
    assert "intact mass" not in words(run(*arguments, "--intact-mass", 2300).stdout)


def test_a_fragment_scan_that_was_read_as_pieces_gets_a_hint(answer, tmp_path):
    answer(partial(stretch(READ), settings={"cleavage": "uniform"}))
    scan = tmp_path / "scan.msalign"
    scan.write_text(
        "BEGIN IONS\nID=1\nPRECURSOR_MASS=2300.1\n500.2\t10\t1\n900.4\t10\t1\nEND IONS\n"
    )
    hint = "state --cleavage cid"
    assert hint in words(run("reconstruct", scan).stdout)
    assert hint not in words(run("reconstruct", "peaks.csv").stdout)


@pytest.mark.parametrize(
    ("position", "shift", "is_partial", "cleavage", "expected"),
    [
        (1, 15.994915, True, "acid", None),
        (2, 0.984016, True, "acid", None),
        (1, 15.994915, False, "acid", False),
        (1, 15.994915, True, "uniform", False),
        (1, 31.989829, True, "acid", False),
        (13, 15.994915, True, "acid", False),
    ],
)
def test_a_side_reaction_of_the_cleavage_is_no_wrong_modification(
    answer, position, shift, is_partial, cleavage, expected
):
    residue, tag = READ[position - 1], f"[+{shift}]"
    forms = (residue,) * is_partial + (residue + tag,)
    found = FoundModification(
        contig=1, position=position, shift_da=shift, names=(), confidence=1.0, forms=forms
    )
    result = unique(READ, READ[:position] + tag + READ[position:], modifications=(found,))
    [record] = records(*answer(result)["simulate"], "--cleavage", cleavage)
    assert record["score"]["modifications_match"] is expected
