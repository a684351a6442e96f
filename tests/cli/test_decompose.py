from tests.cli.driver import records, run, words


def test_json():
    [found] = records("decompose", 132.0535, "--tolerance", "5ppm")
    assert sorted(found["compositions"], key=str) == [{"G": 2}, {"N": 1}]
    assert (found["count"], found["count_is_exact"]) == (2, True)


def test_text_and_table(tmp_path):
    arguments = ["decompose", 178.0412, "--fixed-mod", "Carbamidomethyl"]
    assert words(run(*arguments).stdout).endswith("178.04121 -0.08 C")
    run(*arguments, "--out", tmp_path / "found.csv")
    head, row = (line.split(",") for line in (tmp_path / "found.csv").read_text().splitlines())
    assert [name for name, cell in zip(head, row, strict=True) if cell == "1"] == ["C"]


def test_a_mass_that_nothing_fits_gets_advice():
    assert "0 compositions fit 50 Da within 10ppm. Try a wider --tolerance" in words(
        run("decompose", 50).stdout
    )


def test_too_many_are_counted_but_not_listed():
    refused = run("decompose", 1500.75, "--tolerance", "0.5Da")
    [counted] = records("decompose", 1500.75, "--tolerance", "0.5Da", "--count")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert f"{counted['count']:,} compositions fit" in refused.stderr
