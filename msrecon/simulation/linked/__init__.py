"""Molecules whose pieces stay together, because disulfide bonds join them.

The count of each set of linked pieces has its exact binomial distribution. Unlike those of a plain
chain, the counts are not drawn jointly, so the peaks need not add up to a whole number of
molecules. Sets past the instrument's mass range are not followed.

The sets multiply with each bond, so their number is estimated first. At p = 0.1 and 1e12 molecules
insulin has 1.6 million. Lysozyme with its four bonds is past the limit on a perfect instrument, and
within it on `orbitrap` or with 1e6 molecules.

In a ladder, a cut inside a loop gives no fragment. A cut outside every loop gives its usual ions,
with any uncut chains that hang on them. Ions that hold two cut pieces are left out.
"""
