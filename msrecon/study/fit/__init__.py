"""Learn a laboratory from the measured masses of a known protein.

The fit maximizes the likelihood of the list under the simulator's own model.

1. Pieces of the reference are counted in windows of mass error of every width and offset, beside 20
   shuffles of it. The best window must stand six standard deviations above the shuffles, and gives
   the first calibration.
2. A piece's expected log signal adds the terms that the simulator multiplies: both end bonds cut,
   the bonds between them whole, its share of the deamidated and oxidized forms, and the response to
   its length and region. It is listed if that signal, plus normal noise, passes a threshold. This
   is a probit regression with a random effect for each bond and each residue.
3. Entries within the mass error of each other count as one peak. A peak comes from the pieces near
   it, or is a satellite of another, or is an unrelated mass. The density of those follows the
   formulas and bands of random peptides, so a match counts only for as much as it outweighs them.
   A kind of satellite is kept if it stands three standard errors above zero.
4. The factors `after` and `before` are random effects about the stated cleavage, with a spread that
   is fitted by Laplace's approximation. What is peculiar to one bond goes to that bond's own
   effect, of which only the spread is kept, as `site_scatter`.
5. The intensities are used if they rise with the expected signal or fall with the mass. Entries at
   the list's lowest intensity are taken to have none, as exports write that for a missing one.
6. `max_peaks` is the size of the list. `detection_floor`, and `min_copies` if the amount is known,
   lie just below what eight simulations need to fill it.

Contaminant proteins and spliced products count as unrelated peptides, and isotope errors as
satellites. N and Q deamidate alike, and the response does not depend on a piece's composition.
"""
