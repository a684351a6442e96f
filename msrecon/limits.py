"""Every stated limit. Input past one is refused with a `LimitError`."""

# Strings and their multisets
MAX_STRING_LENGTH = 50_000
MAX_SYMBOLS = 256
MAX_MULTISET_CELLS = 300_000_000  # substrings times symbols: 5,476 residues of 20 kinds
MAX_SEARCH_SUBSTRINGS = 10_000_000_000  # substrings that one backtracking search may test
MAX_PARITY_CANDIDATES = 2**20  # strings tried by linear algebra once that search has given up
MAX_FACTOR_LENGTH = 255  # of a string reconstructed by factoring
MAX_FACTOR_SIZE = 2_000  # that length times the number of symbols: 100 residues of 20 kinds
MAX_FACTOR_DEGREE = 750  # of any polynomial that is factored
MAX_POLYNOMIAL_TERMS = 2_000_000
MAX_BOUNDS_LENGTH = 10**12  # of strings for which the bounds on E_n are computed

# Simulation and decomposition
MAX_SEQUENCE_LENGTH = 50_000  # titin has about 35,000 residues
MAX_MOLECULES = 10**18
MAX_FRAGMENTS = 40_000_000  # distinct pieces in one simulation
MAX_SCANS = 10_000
MAX_CONTAMINANTS = 200  # other proteins in one sample
MAX_CHAINS = 100  # in one mixture
MAX_FALSE_PEAKS = 30  # for each true one; measured RNA lists have up to 17
MAX_DISULFIDES = 100  # in one mixture
MAX_LINKED_SPECIES = 20_000_000  # distinct sets of pieces that disulfide bonds hold together
MAX_LINK_PATTERNS = 20_000  # ways in which the cuts between bonded cysteines are followed
MAX_ENVELOPE_CELLS = 20_000_000  # masses times isotopes in one raw spectrum
MAX_LISTED_COMPOSITIONS = 1_000_000
MAX_DECOMPOSED_MASS_DA = 10_000.0

# Polymer files
MAX_MONOMERS = 30
MAX_POLYMER_NAMES = 200  # modifications, or groups of one end
MIN_MONOMER_DA, MAX_MONOMER_DA = 20.0, 2_000.0

# Pooled scans and ladders
MAX_POOLED_PEAKS = 20_000_000
MAX_LEADING_FAULTS = 50  # unusable spectra at the start of a file, after which the file is refused
MAX_LADDER_MASS_DA = 100_000
MAX_LADDER_PEAKS = 30_000  # of more, the strongest are used; refused if nothing ranks them

# Sweeps
MAX_SWEEP_SETTINGS = 100_000  # rows of rates.csv
MAX_SWEEP_TRIALS = 100_000_000
MAX_TIME_LIMIT_S = 1_000_000
MAX_JOBS_PER_CORE = 8

# Files
MAX_FILE_PEAKS = MAX_FRAGMENTS  # in one table, or in one spectrum of any other file
MAX_UNPACKED_BYTES = 100_000_000_000  # a file after gzip
MAX_PACKING_RATIO = 300  # unpacked to packed size, for a file past MAX_OVERPACKED_BYTES
MAX_OVERPACKED_BYTES = 20_000_000
MAX_PIPED_BYTES = 4_000_000_000  # standard input, which is kept in a temporary file
MAX_LINE_CHARACTERS = 5_000_000  # also one FASTA entry, and a whole config
MAX_XML_SPECTRUM_BYTES = 1_000_000_000
MAX_WORKBOOK_CELLS = 20_000_000  # rows times columns of one sheet
MAX_WORKBOOK_BYTES = 1_000_000_000  # after unzipping
MAX_CHARGE = 1_000
MAX_DECONVOLVED_PEAKS = 100_000  # centroids in one raw spectrum
MAX_DECONVOLVED_CROWD = 4_000  # centroids within a few m/z units of each other

# Complete spectra
MAX_END_CHAINS = 256  # sets of end pieces that are compared; with more, the result is failed

# Multisets with substrings missing or wrong
MAX_DAMAGED_LENGTH = 500  # of the longest composition; the search narrows with its square

# Reports: every result is listed, and those with the most residues are shown in full
MAX_REPORT_SECTIONS = 200
MAX_REPORT_FIGURES = 20
MAX_REPORT_BATCH_PEAKS = 200_000  # results without a figure keep their spectra within this sum
MAX_REPORT_PEAKS = 15_000  # of a larger spectrum, the page holds a selection

# Assembly leaves out longer pieces and heavier peaks: they add work and next to no evidence
MAX_ASSEMBLED_PIECE = 900
MAX_ASSEMBLED_MASS_DA = 50_000.0
MAX_JOINT_RUNS = 64
MAX_TEMPLATE_RESIDUES = 20_000_000

# Fitting a laboratory
MIN_FIT_PEAKS = (
    50  # distinct masses that the reference explains; the model has about as many values
)
MAX_FIT_PEAKS = 200_000  # in one run
MAX_FIT_MASS_DA = 10_000  # heavier masses are passed over
MAX_FIT_RESIDUES = 2_000  # in all chains of the reference; the work grows with the cube
MAX_FIT_SPECIES = 5_000_000  # pieces of the reference times their forms
MAX_FIT_TOLERANCE_PPM = 1_000
MAX_FIT_RUNS = 50
