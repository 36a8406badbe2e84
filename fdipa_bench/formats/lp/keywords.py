"""The sections of an LP file, and the words that open them."""

START, OBJECTIVE, SEVERAL_OBJECTIVES, ROWS, CUTS, BOUNDS, GENERAL, BINARY, NONLINEAR, END = range(
    10
)

_SENSES = [sense + end for sense in ("min", "max") for end in ("", "imize", "imise", "imum")]
_LAZY = [f"lazy constraints{level}" for level in ("", " 1", " 2", " 3")]  # with Gurobi's level
_OPENERS = {
    OBJECTIVE: _SENSES,
    SEVERAL_OBJECTIVES: ["minimize multi-objectives", "maximize multi-objectives"],
    ROWS: ["subject to", "such that", "st", "st.", "s.t.", "s.t", *_LAZY],
    CUTS: ["user cuts"],
    BOUNDS: ["bound", "bounds"],
    GENERAL: ["gen", "general", "generals", "integer", "integers"],
    BINARY: ["bin", "binary", "binaries"],
    NONLINEAR: [
        *("semi", "semis", "semi-continuous", "semicontinuous", "sos", "pwl", "pwlobj"),
        *("general constraints", "gencons", "scenario"),
    ],
    END: ["end"],
}
KEYWORDS = {word: section for section, words in _OPENERS.items() for word in words}
INFINITIES = ("INF", "INFINITY")
