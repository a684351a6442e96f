"""The paper's route: a spectrum that holds every piece, to compositions, a multiset and strings.

1. `light_peaks` reads the mass error from peaks of up to about three residues, and `quick_checks`
   turns most incomplete spectra away before any search is compiled.
2. `assign` gives each peak its compositions. Where each peak fits only one, as for two monomers or
   accurate masses of RNA, `direct_compositions` finds it. A peptide of ten residues fits
   thousands, so there `end_pieces` finds the nested prefixes and suffixes exhaustively, and a
   peak's intensity is shared among the pieces that fall in it by their expected counts. The end
   pieces all but fix the order, but are not passed on: the later steps see only counted
   compositions.
3. `normalize` turns counts into multiplicities. Cutting conserves residues, which gives the number
   of molecules, and each cut adds one piece, which gives p. `rounding` does the rest, unless 1 / p
   is a whole number and a composition occurs that often, or the longest pieces are too rare to
   round. The search for end pieces then takes over.
4. `msrecon.strings` lists the strings that have the multiset.

An answer is given only if every piece has a peak and every peak a piece, every count lies within
seven standard deviations of its expectation, and no rival with another multiset comes within a
likelihood ratio of a million. A short or repetitive answer also needs five expected copies of its
rarest piece, because a run of 40 A whose long pieces went unseen looks like a complete shorter run.

If every peak has the mass of a single residue, the intact mass must be stated: AAAA cut at every
bond has the spectrum of A, and GAQ that of GA. A lone peak that two residues also fit (N and uncut
GG) needs p as well, and an intensity that counts molecules.
"""
