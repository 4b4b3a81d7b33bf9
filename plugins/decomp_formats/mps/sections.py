"""The names of the sections of an MPS file."""

LAZY_SECTIONS = ("LAZYCONS", "DELAYEDROWS")
ROW_SECTIONS = ("ROWS", "USERCUTS", "MODELCUTS", *LAZY_SECTIONS)
XPRESS_SECTIONS = ("DELAYEDROWS", "MODELCUTS", "SETS")
IGNORED = {
    "REFROW": "the SOS reference row",
    "BRANCH": "branching priorities",
    "SCENARIOS": "scenarios",
}
BEFORE_COLUMNS = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "REFROW", "COLUMNS", *ROW_SECTIONS}
OBJECTIVE_PRODUCTS = ("QUADOBJ", "QMATRIX", "QSECTION")
HEADER_WORDS = {
    **dict.fromkeys([*ROW_SECTIONS, *IGNORED, *OBJECTIVE_PRODUCTS, "QCMATRIX"], 2),
    **dict.fromkeys(["OBJSENSE", "OBJSENS", "OBJNAME", "COLUMNS", "RHS", "RANGES", "BOUNDS"], 2),
    **dict.fromkeys(["SOS", "SETS", "INDICATORS", "GENCONS", "NLOBJ", "NLCONS", "ENDATA"], 1),
    **dict.fromkeys(["PWLOBJ", "PWLNAM", "PWLCON"], 1),
    "CSECTION": 4,
    "NAME": 1000,
}
"""The most words of each section's header. A longer line is data that starts with that name."""


def is_keyword(word: bytes) -> bool:
    """Whether a word names a section."""
    return word.upper().decode() in HEADER_WORDS
