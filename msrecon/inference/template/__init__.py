"""Reading a sample that resembles a known sequence, which becomes the prior of its chain.

Of many candidates, those are chosen whose pieces explain the peaks better than a shuffle's do, and
a close relative of a chosen one is passed over.

For pieces, the template is the first draft of assembly's likelihood, with a prior of one
substitution in 50 residues and one insertion or deletion in 1,000. The search makes each edit that
gains more than its prior costs: one residue, two that lie close, or a stretch that no piece holds.
For a ladder, a hidden Markov model follows the shift between the template's bonds and the measured
ones, and a residue is confirmed by the ions of the bonds on both its sides.
"""
