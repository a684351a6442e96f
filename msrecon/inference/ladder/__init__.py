"""Read an intact protein from its b/y and c/z fragment ladders, or an RNA from its two ladders.

A ladder has a handful of ions for each bond, all fixed by one number: the mass before that bond.
That makes the sum over all sequences tractable, so ladders do not go to assembly.

- `clusters`: peaks whole daltons apart (hydrogen transfer, isotope errors) are one observation.
  Chance is judged by the local density of unexplained peaks, mass defect included.
- `series`, `model`, `sites`: each candidate bond gets a likelihood ratio from the ions that are
  there, their rank among nearby peaks, and the ions that are missing.
- `words`, `steps`: the mass between two bonds is one residue, two, or a gap. Broken bonds come in
  runs, so a tag pays once for its gap. Each residue pays its general frequency, so VG beats R, or
  GG beats N, only with a peak between. A variable modification has prior odds of 1 in 10.
- `paths`, `search`: paths grow from both termini at once. A banded table over pairs of tips lets a
  peak count once, as an N-terminal or as a C-terminal ion.
- `fitting`, `calibration`: expectation-maximization fits the ions' presence, rank and shifts as
  smooth functions of mass, with the lengths of runs and gaps, the scatter, the calibration line and
  the intact mass. b shares its estimates with y, and c with z.
- `intact`, `selection`: intact masses, ion mixes, and neutral against MH+ values compete by
  evidence and prior. A search in which no single bond prefers a direction judges the direction.
- `residue_runs`, `reportable`, `answer`: a residue's posterior is that of all paths that agree on
  it, in either direction.

For RNA, a peak that is an adduct of a taller one is left out, since any stray has those too. The
`isoforms` are the tall peaks that pairs of others add up to, and each gets a series of its own.
`inner` pieces weigh just what a wrong ladder would, so how often they do is measured around each
peak and counts against it. Once most bonds are known, those that end at a bond count for it.
"""
