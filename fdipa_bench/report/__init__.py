"""Tables, plots and the HTML page, made from run stores alone."""

# These stand here, where importing costs nothing, so that `--help` can list them.
SUFFIXES = {"text": ".txt", "markdown": ".md", "latex": ".tex", "csv": ".csv", "html": ".html"}
SECTIONS = (
    "summary",
    "paired",
    "sweep",
    "profiles",
    "tolerance",
    "convergence",
    "traces",
    "history",
    "instances",
    "failures",
    "published",
    "runs",
)
